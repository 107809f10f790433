-- Version 3 of the engine's tables, as TestVersion3 wrote them with -update. Never change it.
-- time 1796101200000
-- wallet cancelled sub-000012 access-UVYNOC6UYYY46RCLRVJQ7G7BCL
-- cycle trx-000013
-- charge trx-000013-1 25000 acq-000014
-- removed
-- wallet charged sub-000043 access-NQHM3VLP7BSU3BREAHVWIF3CRV
-- cycle trx-000044
-- charge trx-000044-1 25000 acq-000045
-- wallet checkingOut sub-000053 access-K7I6FKDAJPAOYXJM6KQUJGVDHX
-- wallet conflict sub-000032 access-32X46ECWUOCL7Y37EZ2L6ORLKT
-- cycle trx-000033
-- charge trx-000033-1 20000 acq-000034
-- wallet declined sub-000039 access-SV5UQD3Z4SHTMM4TF5ZOKNC4NT
-- cycle trx-000040
-- decline trx-000040-1 25000 acq-000041
-- wallet doubted sub-000037 access-SCADANQGTSUDGLRNG2DNNSWA2S
-- wallet ended sub-000016 access-HIMRBVTNV25SBVXFRFTICN36Q7
-- cycle trx-000017
-- charge trx-000017-1 25000 acq-000018
-- removed
-- wallet ending sub-000006 access-WGEXNPUWNFC7T7HYOTCFAXIZP7
-- wallet future sub-000047 access-63EX43WRXVTM6RBR6XUXMIVHVC
-- cycle trx-000048
-- wallet held sub-000020 access-ELYD4RRJQ3UGEOPORH7EXTE77C
-- cycle trx-000021
-- charge trx-000021-1 25000 acq-000022
-- cycle trx-000023
-- wallet markedPaid sub-000029 access-UWFVGFR5ZTMVHJXG4DER6E7DXC
-- cycle trx-000030
-- wallet paused sub-000008 access-X7BBIQISLSUVIONU4WAAB4VZBA
-- cycle trx-000009
-- charge trx-000009-1 25000 acq-000010
-- wallet refunded sub-000025 access-J2XG36S7KH7MVINQUNR7TJ3GO2
-- cycle trx-000026
-- charge trx-000026-1 25000 acq-000027
-- refund accepted 2000 ref-000035
-- wallet unsent sub-000050 access-L3FXO2DFQMU6RTHMAL7J7EAQZX
-- cycle trx-000051
-- wallet yearly sub-000002 access-RH7WEYQWJHSGJJ2PYGXKB3FSQ5
-- cycle trx-000003
-- charge signup-1 25000 acq-000004
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE river_leader (
    elected_at timestamp NOT NULL,
    expires_at timestamp NOT NULL,
    leader_id text NOT NULL,
    name text PRIMARY KEY NOT NULL DEFAULT 'default' CHECK (name = 'default'),
    CONSTRAINT name_length CHECK (length(name) > 0 AND length(name) < 128),
    CONSTRAINT leader_id_length CHECK (length(leader_id) > 0 AND length(leader_id) < 128)
);
CREATE TABLE river_migration (
    line text NOT NULL,
    version integer NOT NULL,
    created_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
    CONSTRAINT line_length CHECK (length(line) > 0 AND length(line) < 128),
    CONSTRAINT version_gte_1 CHECK (version >= 1),
    PRIMARY KEY (line, version)
);
INSERT INTO river_migration VALUES('main',1,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',2,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',3,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',4,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',5,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',6,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',7,'2026-12-24 16:57:18');
INSERT INTO river_migration VALUES('main',8,'2026-12-24 16:57:18');
CREATE TABLE river_notification (
    id integer PRIMARY KEY AUTOINCREMENT,
    created_at timestamp NOT NULL DEFAULT (datetime('now', 'subsec')),
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (length(topic) > 0 AND length(topic) < 128)
);
INSERT INTO river_notification VALUES(13,'2026-12-24 16:57:18.985','{"queue": "settle"}','river_insert');
CREATE TABLE river_queue (
    name text PRIMARY KEY NOT NULL,
    created_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
    metadata blob NOT NULL DEFAULT (jsonb('{}')),
    paused_at timestamp,
    updated_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE TABLE river_job (
    id integer PRIMARY KEY AUTOINCREMENT,
    args blob NOT NULL DEFAULT (jsonb('{}')),
    attempt integer NOT NULL DEFAULT 0,
    attempted_at timestamp,
    attempted_by blob, -- json
    created_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
    errors blob, -- json
    finalized_at timestamp,
    kind text NOT NULL,
    max_attempts integer NOT NULL DEFAULT 25,
    metadata blob NOT NULL DEFAULT (jsonb('{}')),
    priority integer NOT NULL DEFAULT 1,
    queue text NOT NULL DEFAULT 'default',
    state text NOT NULL DEFAULT 'available',
    scheduled_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
    tags blob NOT NULL DEFAULT (jsonb('[]')),
    unique_key blob,
    unique_states integer,
    CONSTRAINT finalized_or_finalized_at_null CHECK (
        (finalized_at IS NULL AND state NOT IN ('cancelled', 'completed', 'discarded')) OR
        (finalized_at IS NOT NULL AND state IN ('cancelled', 'completed', 'discarded'))
    ),
    CONSTRAINT priority_in_range CHECK (priority >= 1 AND priority <= 4),
    CONSTRAINT queue_length CHECK (length(queue) > 0 AND length(queue) < 128),
    CONSTRAINT kind_length CHECK (length(kind) > 0 AND length(kind) < 128),
    CONSTRAINT state_valid CHECK (state IN ('available', 'cancelled', 'completed', 'discarded', 'pending', 'retryable', 'running', 'scheduled'))
);
INSERT INTO river_job VALUES(44,X'cc40577461626c6587696e766f69636573276964a77375622d303030303433576379636c65a77472782d303030303434276174c30d31373936313031323237373635',0,NULL,NULL,'2026-12-24 16:57:18.984',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71030626264363465646161383131373032',1,'settle','scheduled','2026-12-24 16:57:46.749',X'0b',X'50e9ed5cd015610e0bd01a9f1c18d7f5ccbbae5e6ed9488476e16501062477a6',241);
INSERT INTO river_job VALUES(45,X'cc40577461626c6587696e766f69636573276964a77375622d303030303530576379636c65a77472782d303030303531276174c30d31373936313031323238373533',0,NULL,NULL,'2026-12-24 16:57:18.984',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71037623066316666333861656439616661',1,'settle','scheduled','2026-12-24 16:57:47.737',X'0b',X'cc1c7fe32319ff9bae9881b84d1f8f4b9859b315f53540a0daa67488fac0c673',241);
INSERT INTO river_job VALUES(46,X'cc40577461626c6587696e766f69636573276964a77375622d303030303339576379636c65a77472782d303030303430276174c30d31373936313434343030303030',0,NULL,NULL,'2026-12-24 16:57:18.984',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71034363736636462386162616430643935',1,'settle','scheduled','2026-12-25 04:57:18.984',X'0b',X'd5256e8d83171eab64658d8478ba7946e2258e1ad045b676c88f208d3ebe499d',241);
INSERT INTO river_job VALUES(47,X'cc40577461626c6587696e766f69636573276964a77375622d303030303437576379636c65a77472782d303030303438276174c30d31373936313837363030303030',0,NULL,NULL,'2026-12-24 16:57:18.984',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71031373432663635343937386563653266',1,'settle','scheduled','2026-12-25 16:57:18.984',X'0b',X'f462149a03461dbe3078469fdb8d689eb9b7f651b5b35cba1190803c407b9c6e',241);
INSERT INTO river_job VALUES(48,X'cc2d577461626c6577726566756e6473276964977363686564756c6564276174c30d31373936313031323030303030',0,NULL,NULL,'2026-12-24 16:57:18.985',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71064386566306338353331663231353161',1,'settle','available','2026-12-24 16:57:18.985',X'0b',X'0abeb110dd7a64a36795072cfa99a55d13342f032850e74c79d8a8da09628fb3',241);
INSERT INTO river_job VALUES(49,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303533276174c30d31373936313031323330303030',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71065666433663533326534346139303035',1,'check','scheduled','2026-12-24 16:57:48.986',X'0b',X'89831d7cd2dae8b31ea093c635316e888b9fad33a94fbafdb05f4a7f867ca73e',241);
INSERT INTO river_job VALUES(50,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303339276174c30d31373936313033303332333730',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71030626230376463336630353061353665',1,'check','scheduled','2026-12-24 17:27:51.356',X'0b',X'513b5432dd55ab1285b3f7d1ec84f2d7a36a007024f30619750ff6f447c5b7f6',241);
INSERT INTO river_job VALUES(51,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303337276174c30d31373936313034383030303030',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71034306437323133666461616463393065',1,'check','scheduled','2026-12-24 17:57:18.986',X'0b',X'8656b112715d6fd69a293d07596e263d216091a2e9f96d1e7e5e6aee9167ed16',241);
INSERT INTO river_job VALUES(52,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303230276174c30d31373936313039313836303639',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71064343235396235323866343930376164',1,'check','scheduled','2026-12-24 19:10:25.055',X'0b',X'2f446d40c93ca42168ad925dcab6549f874b764509ed0e827a4568794569b6e5',241);
INSERT INTO river_job VALUES(53,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303235276174c30d31373936313135313333333237',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71031663761306630373266663136316561',1,'check','scheduled','2026-12-24 20:49:32.313',X'0b',X'e43abf39fd3ad6962f84bc676b3633ac9392ab9c4747d9abca05c60282d07a53',241);
INSERT INTO river_job VALUES(54,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303437276174c30d31373936313138303332343630',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71030323439373939383637316633663730',1,'check','scheduled','2026-12-24 21:37:51.446',X'0b',X'bacdd412d5a067c987428fc9f71b5522194865417473c0879b5d1e17b2e152eb',241);
INSERT INTO river_job VALUES(55,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303530276174c30d31373936313230353339303530',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71034363865353939363433386265663163',1,'check','scheduled','2026-12-24 22:19:38.036',X'0b',X'35ea8b0341c494d830a9a2ded048798de730f671c730dd71255f095fda9c9cbe',241);
INSERT INTO river_job VALUES(56,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303433276174c30d31373936313332323934393638',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71032373465356134396164323938653632',1,'check','scheduled','2026-12-25 01:35:33.954',X'0b',X'b5205935960739f62d272d423db775625d8da42156b6d52750cac629c97069a7',241);
INSERT INTO river_job VALUES(57,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303239276174c30d31373936313335333037323637',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71066626563643662326163393136643536',1,'check','scheduled','2026-12-25 02:25:46.253',X'0b',X'26b97159b9f0b44d5b79b55463030ce34fc9a963aeed49181996fe55731c09ea',241);
INSERT INTO river_job VALUES(58,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303032276174c30d31373936313432343634323538',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71032336161613432373632666138633331',1,'check','scheduled','2026-12-25 04:25:03.244',X'0b',X'87c585db63dd85d5af83103e34c5c71fef92e6767aa4096f48612e0bd84e5834',241);
INSERT INTO river_job VALUES(59,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303036276174c30d31373936313433383035363337',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71038636263306539623763383962306538',1,'check','scheduled','2026-12-25 04:47:24.623',X'0b',X'ec8a0dfe3763b22222f2eb6b4c7cc47cad0ae69e1c7e5b8c8eba301d0065f8cc',241);
INSERT INTO river_job VALUES(60,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303332276174c30d31373936313533343337303533',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71033636463306636343030323030313465',1,'check','scheduled','2026-12-25 07:27:56.039',X'0b',X'8a0607ec2539125b036704d60df4d7117848c28f8b8440467aaa02870f20a5ba',241);
INSERT INTO river_job VALUES(61,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303132276174c30d31373936313830343030303030',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71063373538383662323132653937666531',1,'check','scheduled','2026-12-25 14:57:18.986',X'0b',X'3f89e36bf819b0566f6f844ac959afe52b5f5ba0df3aa0bf500401477e92959d',241);
INSERT INTO river_job VALUES(62,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303136276174c30d31373936313834303030303030',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71038313332646338666134333765393961',1,'check','scheduled','2026-12-25 15:57:18.986',X'0b',X'8fa09bd26d69129e792a3ef21cf409af9063dda1ae0d683a08a0c4e637814bd3',241);
INSERT INTO river_job VALUES(63,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303038276174c30d31373936313836313031313735',0,NULL,NULL,'2026-12-24 16:57:18.986',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71063383337353865653738396566663663',1,'check','scheduled','2026-12-25 16:32:20.161',X'0b',X'49fa1af8b3598a8e19f2c5bb868449ff4957afaf34219f4232d5bb3fc4e62269',241);
CREATE TABLE versions (version INTEGER PRIMARY KEY);
INSERT INTO versions VALUES(1);
INSERT INTO versions VALUES(2);
INSERT INTO versions VALUES(3);
CREATE TABLE customers (
    id              TEXT PRIMARY KEY,
    key_id          TEXT NOT NULL, -- names the key that encrypts the token, or is 'plain'
    token           TEXT NOT NULL, -- empty once the customer has unbound
    token_hash      TEXT NOT NULL, -- of the access token, by which DANA reports an unbinding
    expires_at      BIGINT NOT NULL,
    needs_rebinding BOOLEAN NOT NULL,
    refreshing_till BIGINT NOT NULL,
    failing_since   BIGINT NOT NULL,
    wake_at         BIGINT NOT NULL,
    saved_hash      TEXT NOT NULL DEFAULT '' -- of the whole token that the merchant last gave
, refresh_at BIGINT NOT NULL DEFAULT 0, progress TEXT NOT NULL DEFAULT '{}', version BIGINT NOT NULL DEFAULT 0);
INSERT INTO customers VALUES('ayu','plain','{"accessToken":"access-RH7WEYQWJHSGJJ2PYGXKB3FSQ5"}','52e99309f8448a2b441b6aa5a56c82985aebafadff7bb8a89ad16176e65b0b47',0,0,0,0,0,'453cbd89b8cd1ab2db92acb84b4202c3b0259986ef58115259cbcaf3e9e58464',0,'{}',1);
INSERT INTO customers VALUES('sub-000006','plain','{"accessToken":"access-WGEXNPUWNFC7T7HYOTCFAXIZP7"}','acd6b8824a01a6eab7e87117401b861021f5d81442b04a8390a6401fa55b6a50',0,0,0,0,0,'4ddba52e9b1713ec6d60290faec731cff0cff214e3ec75097c7a8503258e4267',0,'{}',1);
INSERT INTO customers VALUES('sub-000008','plain','{"accessToken":"access-X7BBIQISLSUVIONU4WAAB4VZBA"}','87f5d6dfcb93f065460ff1d4fddb8a70111004832ed24755577757cda070d266',0,0,0,0,0,'21cce1dc5bc42ce96a560a1b7e3b1af70ae045c0b0517fdac42ca3cfae2eecfa',0,'{}',1);
INSERT INTO customers VALUES('sub-000012','plain','{"accessToken":"access-UVYNOC6UYYY46RCLRVJQ7G7BCL"}','491b3115c5b1eef236537c7d7bc3d9e2bf8ebe0a24e1544f48c5ec936010d95b',0,0,0,0,0,'422767716c5d8583a5defec81ce7aeff5185a79afe2a5c3bd8e6ebde15696a95',0,'{}',1);
INSERT INTO customers VALUES('sub-000016','plain','{"accessToken":"access-HIMRBVTNV25SBVXFRFTICN36Q7"}','97d51ccaaf2a5cf7d74c1e5db344078e8859b1e3ebdcd0348c8fcb95f5960d26',0,0,0,0,0,'4de6c86e028e87ecd0487de0f34a940de22ce955e57ad906b55dab0a827d5a0f',0,'{}',1);
INSERT INTO customers VALUES('sub-000020','plain','{"accessToken":"access-ELYD4RRJQ3UGEOPORH7EXTE77C"}','bbcd6239a91fa4e6677e3c0ad1025e16054e2655464f3679bc9388eb6462210b',0,0,0,0,0,'e619bdd1e331d17596b9e8b873da78e8d8e1310f25bb4796d45d7b8396783e8e',0,'{}',1);
INSERT INTO customers VALUES('sub-000025','plain','{"accessToken":"access-J2XG36S7KH7MVINQUNR7TJ3GO2"}','364da1fa61464a260f736a2827efeb88717501ed4da263dd7c62a1d1908404f1',0,0,0,0,0,'c2afae4059220dcc7243003503b40de04e65ce4d5835d59ea9f7e503f4d9d603',0,'{}',1);
INSERT INTO customers VALUES('sub-000029','plain','{"accessToken":"access-UWFVGFR5ZTMVHJXG4DER6E7DXC"}','2baa0e49edc48db61faed8c5830d72303d31ca0638fc591fbdfc9c6cef6114ae',0,0,0,0,0,'bc30763617831b5e12f094628c6efd00a87f9786d1fc568f558ebb1c925d0bc0',0,'{}',1);
INSERT INTO customers VALUES('sub-000032','plain','{"accessToken":"access-32X46ECWUOCL7Y37EZ2L6ORLKT"}','23f519098374afeb2db3d37170636b738482527ef12b0e04479d7ec31ec75db9',0,0,0,0,0,'e2070316089d13e36fd4555b86630cd1f91cafbf7c4698d2a0524ec8a0d6c991',0,'{}',1);
INSERT INTO customers VALUES('sub-000037','plain','{"accessToken":"access-SCADANQGTSUDGLRNG2DNNSWA2S"}','c2fb3ec3a88db73d8f984278b6d0723fd983f8bc0611735d33652d035abc8c1b',0,0,0,0,0,'99280409c544eb1274664b6b037f4419f545414e2818cae9f2a1a1eee88f1714',0,'{}',1);
INSERT INTO customers VALUES('sub-000039','plain','{"accessToken":"access-SV5UQD3Z4SHTMM4TF5ZOKNC4NT"}','d74dd301453e80411046f735af4c31d025780570779a4fddb5701e941a4a1f81',0,0,0,0,0,'0c879cca56ac77d1ba531ef604d571e533f6cdda7f37b03538921aa7775be417',0,'{}',1);
INSERT INTO customers VALUES('sub-000043','plain','{"accessToken":"access-NQHM3VLP7BSU3BREAHVWIF3CRV"}','f8dfcb40a132ca46095eca835ea72328043ad1c2c0c3a4c073528de6f4622d8b',0,0,0,0,0,'1875873e9fa8832c32b41cf5e0aafc51e204fb427d9141fa9a07a0dcb0ea1eb8',0,'{}',1);
INSERT INTO customers VALUES('sub-000047','plain','{"accessToken":"access-63EX43WRXVTM6RBR6XUXMIVHVC"}','f31a92415cebc1b489f2d1a03ce3d2b7b8b96770b53cdef24d293ebac8b92deb',0,0,0,0,0,'83eae5dbac8dd3ccbbb8fcc4e9f324c9f8546cbd38d7ad485df9ea6300265229',0,'{}',1);
INSERT INTO customers VALUES('sub-000050','plain','{"accessToken":"access-L3FXO2DFQMU6RTHMAL7J7EAQZX"}','8eb9909f3dd6040d121a271f76e63de8364adf08abad3c9042fe5bd50c6b0f46',0,0,0,0,0,'0d37d290c8ec39ba99ff61f1ede9515d6e1e510ab2785a0ae9f6c7b84c642ad2',0,'{}',1);
INSERT INTO customers VALUES('budi','plain','{"accessToken":"access-K7I6FKDAJPAOYXJM6KQUJGVDHX"}','5968c36d6b51b7eba09e36711c29f40959cc16335029947518679a8110c189b5',0,0,0,0,0,'18baf6fcdd70fa6314a18a747627dbc8e5d40e7cce710014de135522cc804262',0,'{}',1);
INSERT INTO customers VALUES('encrypted','5bc00f8a042b11c5','oYUzPLRw6iH8OGWDuSO5xzkoVfEl5wqXmNdQ9h4o3rtyGeuAHNSvSpiNFLUr0cYghwRL01kpEkNpAHMbvRhwvZQ=','c2678b72887439f906dd17d5364872d247fa00b4bded9ada13f2b45b9dfdfe18',0,0,0,0,0,'945e7fcbae1580e4322eac74725a26d35ab68492ea42f8b019c707924782dc2d',0,'{}',1);
CREATE TABLE subscriptions (
    id            TEXT PRIMARY KEY,
    customer_id   TEXT NOT NULL REFERENCES customers (id),
    signup_id     TEXT NOT NULL,
    title         TEXT NOT NULL,
    price         BIGINT NOT NULL,
    min_price     BIGINT NOT NULL,
    max_price     BIGINT NOT NULL,
    static_amount BOOLEAN NOT NULL,
    state         TEXT NOT NULL,
    created_at    BIGINT NOT NULL,
    checkout_url  TEXT NOT NULL,   -- empty if it was imported
    checkout_at   BIGINT NOT NULL, -- when a checkout last began; 0 once the first payment is seen
    cycles        TEXT NOT NULL,   -- JSON: what is known of cycles that have no invoice
    failing_since BIGINT NOT NULL,
    wake_at       BIGINT NOT NULL
, goods_id TEXT NOT NULL DEFAULT '', interval_unit TEXT NOT NULL DEFAULT '', interval_count BIGINT NOT NULL DEFAULT 0, cycle_limit BIGINT NOT NULL DEFAULT 0, paid_through BIGINT NOT NULL DEFAULT 0, check_at BIGINT NOT NULL DEFAULT 0, remove_at BIGINT NOT NULL DEFAULT 0, denied_at BIGINT NOT NULL DEFAULT 0, review_at BIGINT NOT NULL DEFAULT 0, progress TEXT NOT NULL DEFAULT '{}', version BIGINT NOT NULL DEFAULT 0);
INSERT INTO subscriptions VALUES('sub-000002','ayu','signup-1','Gold plan',2500000,2500000,2500000,0,'active',1796094000000,'http://127.0.0.1:40399/simulator/checkout?subscriptionId=sub-000002&merchantId=216600000000000000001&ott=',0,'{"read":true}',0,1796142464258,'gold','MONTHLY',12,3,1827630000000,1796142464258,0,0,1827889200000,'{"activatedAt":"2026-12-01T03:00:00Z","accessAnnounced":true,"renews":true,"nextRenewal":"2027-12-01T03:00:00Z"}',2);
INSERT INTO subscriptions VALUES('sub-000006','sub-000006','','Gold plan',2500000,0,0,0,'active',1796094000000,'',0,'{}',0,1796143805637,'','MONTHLY',1,0,1796266800000,1796143805637,0,0,1796266800000,'{"importedThrough":"2026-12-03T03:00:00Z","ending":true,"accessAnnounced":true}',2);
INSERT INTO subscriptions VALUES('sub-000008','sub-000008','','Gold plan',2500000,0,0,0,'paused',1796094000000,'',0,'{"read":true,"readAt":"2026-12-01T04:35:01.175Z","pausedAt":"2026-12-01T03:00:00Z"}',0,1796186101175,'','MONTHLY',1,0,1798772400000,1796186101175,0,0,1798772400000,'{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}',6);
INSERT INTO subscriptions VALUES('sub-000012','sub-000012','','Gold plan',2500000,0,0,0,'cancelled',1796094000000,'',0,'{}',0,1796180400000,'','MONTHLY',1,0,1798772400000,1796180400000,0,0,1798772400000,'{"assumedSince":"2026-12-01T03:00:00Z","removed":true,"accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}',6);
INSERT INTO subscriptions VALUES('sub-000016','sub-000016','','Gold plan',2500000,0,0,0,'ended',1796094000000,'',0,'{"read":true,"readAt":"2026-12-01T04:00:00Z"}',0,1796184000000,'','MONTHLY',1,0,1798772400000,1796184000000,0,0,1798772400000,'{"assumedSince":"2026-12-01T03:00:00Z","formerState":"active","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}',7);
INSERT INTO subscriptions VALUES('sub-000020','sub-000020','','Gold plan',2500000,0,0,0,'active',1796094000000,'',0,'{}',0,1796109186069,'','MONTHLY',1,0,1798772400000,1796109186069,0,0,1799031600000,'{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}',6);
INSERT INTO subscriptions VALUES('sub-000025','sub-000025','','Gold plan',2500000,0,0,0,'active',1796094000000,'',0,'{}',0,1796115133327,'','MONTHLY',1,0,1798772400000,1796115133327,0,0,1796122800000,'{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}',8);
INSERT INTO subscriptions VALUES('sub-000029','sub-000029','','Gold plan',2500000,0,0,0,'active',1796094000000,'',0,'{"read":true,"readAt":"2026-12-01T03:00:30Z"}',0,1796135307267,'','MONTHLY',1,0,1798772400000,1796135307267,0,0,1799031600000,'{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}',4);
INSERT INTO subscriptions VALUES('sub-000032','sub-000032','','Gold plan',2500000,0,0,0,'active',1796094000000,'',0,'{}',0,1796153437053,'','MONTHLY',1,0,0,1796153437053,0,0,1796353200000,'{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T03:00:00Z"}',4);
INSERT INTO subscriptions VALUES('sub-000037','sub-000037','','Gold plan',2500000,0,0,0,'active',1796101200000,'',0,'{}',0,1796104800000,'','MONTHLY',1,0,0,1796104800000,0,1796101200000,1798779600000,'{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2027-01-01T05:00:00Z","awaitsFirstCycle":true,"renews":true}',3);
INSERT INTO subscriptions VALUES('sub-000039','sub-000039','','Gold plan',2500000,0,0,0,'active',1796101200000,'',0,'{}',0,1796103032370,'','MONTHLY',1,0,0,1796103032370,0,0,1796166000000,'{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"nextRenewal":"2027-01-01T05:00:00Z","unpaid":"trx-000040"}',4);
INSERT INTO subscriptions VALUES('sub-000043','sub-000043','','Gold plan',2500000,0,0,0,'active',1796101200000,'',0,'{}',0,1796132294968,'','MONTHLY',1,0,0,1796132294968,0,0,1796122800000,'{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T05:00:00Z"}',4);
INSERT INTO subscriptions VALUES('sub-000047','sub-000047','','Gold plan',2500000,0,0,0,'active',1796101200000,'',0,'{}',0,1796118032460,'','MONTHLY',1,0,0,1796118032460,0,0,1796209200000,'{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-02T05:00:00Z","renews":true,"nextRenewal":"2026-12-02T05:00:00Z"}',2);
INSERT INTO subscriptions VALUES('sub-000050','sub-000050','','Gold plan',2500000,0,0,0,'active',1796101200000,'',0,'{}',0,1796120539050,'','MONTHLY',1,0,0,1796120539050,0,0,1796122800000,'{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T05:00:00Z"}',4);
INSERT INTO subscriptions VALUES('sub-000053','budi','signup-2','Gold plan',2500000,2500000,2500000,0,'pending',1796101200000,'http://127.0.0.1:40399/simulator/checkout?subscriptionId=sub-000053&merchantId=216600000000000000001&ott=',1796101200000,'{"read":true}',0,1796101230000,'','MONTHLY',1,0,0,1796101230000,0,0,0,'{}',1);
CREATE TABLE invoices (
    transaction_id  TEXT NOT NULL,
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id),
    order_prefix    TEXT NOT NULL UNIQUE, -- an order's id is this, a dash and its number
    state           TEXT NOT NULL,
    order_id        TEXT NOT NULL,
    amount          BIGINT NOT NULL,
    refunded        BIGINT NOT NULL,
    acquirement_id  TEXT NOT NULL,
    action          TEXT NOT NULL,
    reason          TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    due_at          BIGINT NOT NULL,
    paid_at         BIGINT NOT NULL,
    progress        TEXT NOT NULL,   -- JSON: its orders, and what has been learnt of them
    version         BIGINT NOT NULL,
    wake_at         BIGINT NOT NULL, cause TEXT NOT NULL DEFAULT '', period_start BIGINT NOT NULL DEFAULT 0, period_end BIGINT NOT NULL DEFAULT 0, try_at BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (transaction_id, subscription_id)
);
INSERT INTO invoices VALUES('signup-1','sub-000002','signup-1','paid','signup-1',2500000,0,'acq-000004','','',1796094000000,1796094000000,1796094000000,'{"collected":true,"endFixed":true}',0,0,'',1796094000000,1827630000000,0);
INSERT INTO invoices VALUES('trx-000009','sub-000008','trx-000009','paid','trx-000009-1',2500000,0,'acq-000010','','',1796094000000,1796094000000,1796094000000,'{"orders":[{"id":"trx-000009-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}',2,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000013','sub-000012','trx-000013','paid','trx-000013-1',2500000,0,'acq-000014','','',1796094000000,1796094000000,1796094000000,'{"orders":[{"id":"trx-000013-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}',2,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000017','sub-000016','trx-000017','paid','trx-000017-1',2500000,0,'acq-000018','','',1796094000000,1796094000000,1796094000000,'{"orders":[{"id":"trx-000017-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}',2,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000021','sub-000020','trx-000021','paid','trx-000021-1',2500000,0,'acq-000022','','',1796094000000,1796094000000,1796094000000,'{"orders":[{"id":"trx-000021-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}',2,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000023','sub-000020','trx-000023','scheduled','trx-000023-1',2500000,0,'','review','cycle trx-000021 has paid for this period',1796094000000,1796094000000,0,'{"times":[1796094000000],"mustCheck":true,"samePeriod":true,"endFixed":true}',1,0,'period_paid',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000026','sub-000025','trx-000026','paid','trx-000026-1',2500000,200000,'acq-000027','','',1796094000000,1796094000000,1796094000000,'{"orders":[{"id":"trx-000026-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}',3,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000030','sub-000029','trx-000030','paid','',2500000,0,'','','a person marked it paid',1796094000000,1796094000000,1796094000000,'{"times":[1796094000000],"endFixed":true}',1,0,'marked_paid',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000033','sub-000032','trx-000033','pending','trx-000033-1',2500000,0,'','query','dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]',1796094000000,1796094000000,0,'{"orders":[{"id":"trx-000033-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z","taken":true}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"conflict":true,"endFixed":true}',2,0,'',1796094000000,1798772400000,0);
INSERT INTO invoices VALUES('trx-000040','sub-000039','trx-000040','scheduled','trx-000040-2',2500000,0,'','check_funds','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1796101200000,1796144400000,0,'{"orders":[{"id":"trx-000040-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","ended":true}],"retries":1,"times":[1796101200000],"endFixed":true}',2,1796144400000,'',1796101200000,1798779600000,0);
INSERT INTO invoices VALUES('trx-000044','sub-000043','trx-000044','pending','trx-000044-1',2500000,0,'','resend','dana: CreateScheduledPayment: Post "http://127.0.0.1:40399/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]',1796101200000,1796101200000,0,'{"orders":[{"id":"trx-000044-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","unansweredAt":"2026-12-01T05:00:00Z"}],"triedAt":"2026-12-01T05:00:00Z","times":[1796101200000],"mustCheck":true,"endFixed":true}',2,1796101227765,'',1796101200000,1798779600000,1796101227765);
INSERT INTO invoices VALUES('trx-000048','sub-000047','trx-000048','scheduled','trx-000048-1',2500000,0,'','','',1796101200000,1796187600000,0,'{"times":[1796187600000],"endFixed":true}',0,1796187600000,'',1796187600000,1798866000000,0);
INSERT INTO invoices VALUES('trx-000051','sub-000050','trx-000051','pending','trx-000051-1',2500000,0,'','resend','dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]',1796101200000,1796101200000,0,'{"orders":[{"id":"trx-000051-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","unansweredAt":"2026-12-01T05:00:00Z"}],"triedAt":"2026-12-01T05:00:00Z","times":[1796101200000],"mustCheck":true,"endFixed":true}',2,1796101228753,'',1796101200000,1798779600000,1796101228753);
CREATE TABLE refunds (
    id              TEXT PRIMARY KEY,
    subscription_id TEXT NOT NULL,
    transaction_id  TEXT NOT NULL,
    acquirement_id  TEXT NOT NULL,
    amount          BIGINT NOT NULL,
    note            TEXT NOT NULL,
    state           TEXT NOT NULL,
    reason          TEXT NOT NULL,
    created_at      BIGINT NOT NULL,
    tried_at        BIGINT NOT NULL,
    wake_at         BIGINT NOT NULL, cause TEXT NOT NULL DEFAULT '', refund_id TEXT NOT NULL DEFAULT '', accepted_at BIGINT NOT NULL DEFAULT 0, try_at BIGINT NOT NULL DEFAULT 0,
    FOREIGN KEY (transaction_id, subscription_id) REFERENCES invoices (transaction_id, subscription_id)
);
INSERT INTO refunds VALUES('accepted','sub-000025','trx-000026','acq-000027',200000,'','accepted','',1796094000000,1796094000000,0,'','ref-000035',1796094000000,0);
INSERT INTO refunds VALUES('scheduled','sub-000025','trx-000026','acq-000027',200000,'','scheduled','',1796101200000,0,1796101200000,'','',0,1796101200000);
CREATE TABLE events (
    position        TEXT PRIMARY KEY, -- a UUID that sorts by time
    id              TEXT NOT NULL,
    type            TEXT NOT NULL,
    happened_at     BIGINT NOT NULL,
    customer_id     TEXT NOT NULL,
    subscription_id TEXT NOT NULL,
    transaction_id  TEXT NOT NULL,
    order_id        TEXT NOT NULL,
    amount          BIGINT NOT NULL,
    action          TEXT NOT NULL,
    flag            TEXT NOT NULL,
    reason          TEXT NOT NULL,
    wake_at         BIGINT NOT NULL -- 0 once it is delivered
, operator TEXT NOT NULL DEFAULT '', failed BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO events VALUES('01a2a8fc-5478-7c8e-8a01-f96dd6280d65','01a2a8fc-5478-7c8e-8a01-f96dd6280d65','subscription.created',1796094000000,'ayu','sub-000002','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5482-7b21-8746-6642fc937ae5','01a2a8fc-5482-7b21-8746-6642fc937ae5','subscription.activated',1796094000000,'ayu','sub-000002','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5482-7b4a-9d29-7d5b02495ef9','d9fa201c5144d92e29e1504e0f1c279d','invoice.paid',1796094000000,'ayu','sub-000002','signup-1','signup-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5482-7b6d-ba3d-88c4fcb7358a','01a2a8fc-5482-7b6d-ba3d-88c4fcb7358a','access.began',1796094000000,'ayu','sub-000002','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5486-7acc-afac-39b84beb0ec1','01a2a8fc-5486-7acc-afac-39b84beb0ec1','subscription.created',1796094000000,'sub-000006','sub-000006','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5486-7aee-9534-8f04c6dc0bb7','01a2a8fc-5486-7aee-9534-8f04c6dc0bb7','access.began',1796094000000,'sub-000006','sub-000006','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5488-7845-9beb-279b61f8930c','01a2a8fc-5488-7845-9beb-279b61f8930c','subscription.updated',1796094000000,'sub-000006','sub-000006','','',2500000,'','','it ends with its present period',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5489-75de-a4c6-c6e2d130d5be','01a2a8fc-5489-75de-a4c6-c6e2d130d5be','subscription.created',1796094000000,'sub-000008','sub-000008','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5489-75f8-b123-5e433bae4243','01a2a8fc-5489-75f8-b123-5e433bae4243','access.began',1796094000000,'sub-000008','sub-000008','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-548b-7178-9d67-96026995ae16','01a2a8fc-548b-7178-9d67-96026995ae16','invoice.scheduled',1796094000000,'sub-000008','sub-000008','trx-000009','trx-000009-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5493-75cd-9579-25d75e2ce4c0','f83d401c275cc3c5d4b3d2789e4c1229','invoice.paid',1796094000000,'sub-000008','sub-000008','trx-000009','trx-000009-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5494-7b0c-b682-71058e6b1aa6','01a2a8fc-5494-7b0c-b682-71058e6b1aa6','subscription.paused',1796094000000,'sub-000008','sub-000008','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5495-79e4-9bcb-24dfcf15effa','01a2a8fc-5495-79e4-9bcb-24dfcf15effa','subscription.created',1796094000000,'sub-000012','sub-000012','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5495-79fe-8c1f-f1c20a940828','01a2a8fc-5495-79fe-8c1f-f1c20a940828','access.began',1796094000000,'sub-000012','sub-000012','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5497-7597-825f-c22179aa8a02','01a2a8fc-5497-7597-825f-c22179aa8a02','invoice.scheduled',1796094000000,'sub-000012','sub-000012','trx-000013','trx-000013-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-549e-73b9-9a63-c90797ea0050','d71ec672dc5b59bbea6b17af4c44e5f9','invoice.paid',1796094000000,'sub-000012','sub-000012','trx-000013','trx-000013-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-549f-7943-9549-727cd1c8d6d4','01a2a8fc-549f-7943-9549-727cd1c8d6d4','subscription.cancelled',1796094000000,'sub-000012','sub-000012','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54a7-7eb9-95de-f057dbb3ac97','01a2a8fc-54a7-7eb9-95de-f057dbb3ac97','subscription.created',1796094000000,'sub-000016','sub-000016','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54a7-7ecf-8901-0a7bd8f4c17d','01a2a8fc-54a7-7ecf-8901-0a7bd8f4c17d','access.began',1796094000000,'sub-000016','sub-000016','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54a9-75ed-86a2-0f1d2b6a47ff','01a2a8fc-54a9-75ed-86a2-0f1d2b6a47ff','invoice.scheduled',1796094000000,'sub-000016','sub-000016','trx-000017','trx-000017-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54ae-7ac7-883d-66c587d5a9fd','6d776eb4c6551a03168368403942756f','invoice.paid',1796094000000,'sub-000016','sub-000016','trx-000017','trx-000017-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54af-78f6-baa1-cc5ded2b6fe5','01a2a8fc-54af-78f6-baa1-cc5ded2b6fe5','subscription.created',1796094000000,'sub-000020','sub-000020','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54af-7907-b1e4-23dcd98ec5fd','01a2a8fc-54af-7907-b1e4-23dcd98ec5fd','access.began',1796094000000,'sub-000020','sub-000020','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54b0-7e76-a4a2-78f3e43a393f','01a2a8fc-54b0-7e76-a4a2-78f3e43a393f','invoice.scheduled',1796094000000,'sub-000020','sub-000020','trx-000021','trx-000021-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54b5-7e1f-8612-5b212b503af0','4d931d3437cf998f86d340e21f3cb638','invoice.paid',1796094000000,'sub-000020','sub-000020','trx-000021','trx-000021-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54b7-711d-82b7-45d0bf1de7f6','01a2a8fc-54b7-711d-82b7-45d0bf1de7f6','invoice.scheduled',1796094000000,'sub-000020','sub-000020','trx-000023','trx-000023-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54b8-7869-834a-ddebc4ee11c3','01a2a8fc-54b8-7869-834a-ddebc4ee11c3','subscription.created',1796094000000,'sub-000025','sub-000025','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54b8-787c-91e7-1bc0dec32b71','01a2a8fc-54b8-787c-91e7-1bc0dec32b71','access.began',1796094000000,'sub-000025','sub-000025','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54ba-7103-b241-0fddf254b4be','01a2a8fc-54ba-7103-b241-0fddf254b4be','invoice.scheduled',1796094000000,'sub-000025','sub-000025','trx-000026','trx-000026-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54bf-722e-bd74-45b467f23a08','a34708ba18cfeee288042bf4259fa898','invoice.paid',1796094000000,'sub-000025','sub-000025','trx-000026','trx-000026-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c0-74a0-bfaa-fa8f7640a5fc','01a2a8fc-54c0-74a0-bfaa-fa8f7640a5fc','refund.scheduled',1796094000000,'sub-000025','sub-000025','trx-000026','accepted',200000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c1-7a50-ae14-81b68903171f','01a2a8fc-54c1-7a50-ae14-81b68903171f','subscription.created',1796094000000,'sub-000029','sub-000029','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c1-7a61-8780-7c1ff53c78f6','01a2a8fc-54c1-7a61-8780-7c1ff53c78f6','access.began',1796094000000,'sub-000029','sub-000029','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c3-717f-a56b-2b4893013360','01a2a8fc-54c3-717f-a56b-2b4893013360','invoice.scheduled',1796094000000,'sub-000029','sub-000029','trx-000030','trx-000030-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c4-7b4f-9ce3-b2127375e040','afa75cd74f92ade812d83d5746f13e4b','invoice.paid',1796094000000,'sub-000029','sub-000029','trx-000030','',2500000,'','','a person marked it paid',0,'support',0);
INSERT INTO events VALUES('01a2a8fc-54c5-7d16-b2f0-8312327df737','01a2a8fc-54c5-7d16-b2f0-8312327df737','subscription.created',1796094000000,'sub-000032','sub-000032','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c5-7d26-a6b6-dd1ccd571d7a','01a2a8fc-54c5-7d26-a6b6-dd1ccd571d7a','access.began',1796094000000,'sub-000032','sub-000032','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54c7-73a2-af75-2965c6b46a52','01a2a8fc-54c7-73a2-af75-2965c6b46a52','invoice.scheduled',1796094000000,'sub-000032','sub-000032','trx-000033','trx-000033-1',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54d5-7d60-8825-ea3db32d9ed3','01a2a8fc-54d5-7d60-8825-ea3db32d9ed3','flag.raised',1796094000000,'sub-000020','sub-000020','trx-000023','trx-000023-1',0,'','held','cycle trx-000021 has paid for this period',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54dc-7e29-8882-b48306fe5a18','01a2a8fc-54dc-7e29-8882-b48306fe5a18','invoice.pending',1796094000000,'sub-000032','sub-000032','trx-000033','trx-000033-1',2500000,'query','','dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54dc-7e7c-93b8-54af1f95cd8e','01a2a8fc-54dc-7e7c-93b8-54af1f95cd8e','flag.raised',1796094000000,'sub-000032','sub-000032','trx-000033','trx-000033-1',0,'','conflict','DANA''s order does not match the invoice',0,'',0);
INSERT INTO events VALUES('01a2a8fc-54e9-775f-af81-869a49f9828a','5183d0b71ea4ba2eddcf1da9093c9cad','refund.accepted',1796094000000,'sub-000025','sub-000025','trx-000026','accepted',200000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-552a-7e1e-96b5-4e2ed1abd623','01a2a8fc-552a-7e1e-96b5-4e2ed1abd623','subscription.cancelled',1796097600000,'sub-000016','sub-000016','','',2500000,'','','DANA does not have the subscription',0,'',0);
INSERT INTO events VALUES('01a2a8fc-553a-70a8-a5be-f04e9a73ac6e','01a2a8fc-553a-70a8-a5be-f04e9a73ac6e','flag.dismissed',1796101200000,'sub-000032','sub-000032','trx-000033','trx-000033-1',0,'','conflict','DANA''s order does not match the invoice',0,'',0);
INSERT INTO events VALUES('01a2a8fc-553a-7e21-864b-b673a7749781','01a2a8fc-553a-7e21-864b-b673a7749781','subscription.created',1796101200000,'sub-000037','sub-000037','','',2500000,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-553a-7e3a-9bcc-8a392fa11949','01a2a8fc-553a-7e3a-9bcc-8a392fa11949','access.began',1796101200000,'sub-000037','sub-000037','','',0,'','','',0,'',0);
INSERT INTO events VALUES('01a2a8fc-5556-75b4-b331-6f1efecc9902','01a2a8fc-5556-75b4-b331-6f1efecc9902','subscription.created',1796101200000,'sub-000039','sub-000039','','',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5556-75d3-8f69-880ec751975c','01a2a8fc-5556-75d3-8f69-880ec751975c','access.began',1796101200000,'sub-000039','sub-000039','','',0,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5557-7e23-8fe4-0133d7cd0569','01a2a8fc-5557-7e23-8fe4-0133d7cd0569','invoice.scheduled',1796101200000,'sub-000039','sub-000039','trx-000040','trx-000040-1',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-555e-7ed0-afc1-3b2dd6fb1bb2','01a2a8fc-555e-7ed0-afc1-3b2dd6fb1bb2','invoice.declined',1796101200000,'sub-000039','sub-000039','trx-000040','trx-000040-1',2500000,'check_funds','','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-555f-7043-ba56-632f37a32fde','01a2a8fc-555f-7043-ba56-632f37a32fde','invoice.scheduled',1796101200000,'sub-000039','sub-000039','trx-000040','trx-000040-2',2500000,'check_funds','','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5561-709a-99c4-c389c9eab7ea','01a2a8fc-5561-709a-99c4-c389c9eab7ea','subscription.created',1796101200000,'sub-000043','sub-000043','','',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5561-70c6-88d2-4bf3fa140fc4','01a2a8fc-5561-70c6-88d2-4bf3fa140fc4','access.began',1796101200000,'sub-000043','sub-000043','','',0,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5562-7e84-94c5-69c2681539e1','01a2a8fc-5562-7e84-94c5-69c2681539e1','invoice.scheduled',1796101200000,'sub-000043','sub-000043','trx-000044','trx-000044-1',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556a-784b-997f-b3abede36860','01a2a8fc-556a-784b-997f-b3abede36860','invoice.pending',1796101200000,'sub-000043','sub-000043','trx-000044','trx-000044-1',2500000,'resend','','dana: CreateScheduledPayment: Post "http://127.0.0.1:40399/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556c-7294-bda7-e01bef595e11','01a2a8fc-556c-7294-bda7-e01bef595e11','subscription.created',1796101200000,'sub-000047','sub-000047','','',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556c-72b4-9864-ec74af0a121c','01a2a8fc-556c-72b4-9864-ec74af0a121c','access.began',1796101200000,'sub-000047','sub-000047','','',0,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556d-7ba5-94ca-aa29fd75f3c7','01a2a8fc-556d-7ba5-94ca-aa29fd75f3c7','invoice.scheduled',1796101200000,'sub-000047','sub-000047','trx-000048','trx-000048-1',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556f-7143-a378-78fe9a30b332','01a2a8fc-556f-7143-a378-78fe9a30b332','subscription.created',1796101200000,'sub-000050','sub-000050','','',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-556f-715c-b422-793a359b03be','01a2a8fc-556f-715c-b422-793a359b03be','access.began',1796101200000,'sub-000050','sub-000050','','',0,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5570-789c-a0e0-eeb43c839c60','01a2a8fc-5570-789c-a0e0-eeb43c839c60','invoice.scheduled',1796101200000,'sub-000050','sub-000050','trx-000051','trx-000051-1',2500000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5577-770c-82f0-818fa9a401bc','01a2a8fc-5577-770c-82f0-818fa9a401bc','invoice.pending',1796101200000,'sub-000050','sub-000050','trx-000051','trx-000051-1',2500000,'resend','','dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-5579-72ba-974c-bd2216875dfd','01a2a8fc-5579-72ba-974c-bd2216875dfd','refund.scheduled',1796101200000,'sub-000025','sub-000025','trx-000026','scheduled',200000,'','','',1796101200000,'',0);
INSERT INTO events VALUES('01a2a8fc-557f-79de-aa1b-463be27e2d13','01a2a8fc-557f-79de-aa1b-463be27e2d13','subscription.created',1796101200000,'budi','sub-000053','','',2500000,'','','',1796101200000,'',0);
CREATE TABLE IF NOT EXISTS "flags" (
    transaction_id  TEXT NOT NULL,
    subscription_id TEXT NOT NULL,
    kind            TEXT NOT NULL,
    order_id        TEXT NOT NULL,
    code            TEXT NOT NULL,
    reason          TEXT NOT NULL,
    raised_at       BIGINT NOT NULL,
    dismissed       BOOLEAN NOT NULL,
    CONSTRAINT flags_key PRIMARY KEY (transaction_id, subscription_id, kind, order_id, code)
);
INSERT INTO flags VALUES('trx-000023','sub-000020','held','trx-000023-1','period_paid','cycle trx-000021 has paid for this period',1796094000000,0);
INSERT INTO flags VALUES('trx-000033','sub-000032','conflict','trx-000033-1','','DANA''s order does not match the invoice',1796094000000,1);
CREATE TABLE gateway (
    id           TEXT PRIMARY KEY,
    environment  TEXT NOT NULL, -- empty, like merchant_id, until DANA has confirmed a subscription or a payment
    merchant_id  TEXT NOT NULL,
    down_since   BIGINT NOT NULL,
    recovered_at BIGINT NOT NULL,
    suspect      TEXT NOT NULL,
    last_witness TEXT NOT NULL,
    wake_at      BIGINT NOT NULL
);
INSERT INTO gateway VALUES('dana','sandbox','216600000000000000001',0,0,'','',0);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('river_job',63);
INSERT INTO sqlite_sequence VALUES('river_notification',13);
CREATE INDEX river_notification_created_at_idx ON river_notification (created_at);
CREATE INDEX river_notification_topic_id_idx ON river_notification (topic, id);
CREATE INDEX river_job_kind ON river_job (kind);
CREATE INDEX river_job_state_and_finalized_at_index ON river_job (state, finalized_at) WHERE finalized_at IS NOT NULL;
CREATE INDEX river_job_prioritized_fetching_index ON river_job (state, queue, priority, scheduled_at, id);
CREATE UNIQUE INDEX river_job_unique_idx ON river_job (unique_key)
    WHERE unique_key IS NOT NULL
        AND unique_states IS NOT NULL
        AND CASE state
            WHEN 'available' THEN unique_states & (1 << 0)
            WHEN 'cancelled' THEN unique_states & (1 << 1)
            WHEN 'completed' THEN unique_states & (1 << 2)
            WHEN 'discarded' THEN unique_states & (1 << 3)
            WHEN 'pending'   THEN unique_states & (1 << 4)
            WHEN 'retryable' THEN unique_states & (1 << 5)
            WHEN 'running'   THEN unique_states & (1 << 6)
            WHEN 'scheduled' THEN unique_states & (1 << 7)
            ELSE 0
        END >= 1;
CREATE INDEX customers_token ON customers (token_hash);
CREATE INDEX customers_key ON customers (key_id);
CREATE INDEX customers_wake ON customers (wake_at, id) WHERE wake_at > 0;
CREATE INDEX subscriptions_customer ON subscriptions (customer_id);
CREATE INDEX subscriptions_signup ON subscriptions (signup_id);
CREATE INDEX subscriptions_wake ON subscriptions (wake_at, id) WHERE wake_at > 0;
CREATE INDEX invoices_subscription ON invoices (subscription_id);
CREATE INDEX invoices_wake ON invoices (wake_at, subscription_id, transaction_id) WHERE wake_at > 0;
CREATE INDEX refunds_invoice ON refunds (subscription_id, transaction_id);
CREATE INDEX refunds_wake ON refunds (wake_at, id) WHERE wake_at > 0;
CREATE INDEX events_customer ON events (customer_id);
CREATE INDEX events_subscription ON events (subscription_id);
CREATE INDEX events_wake ON events (wake_at, position) WHERE wake_at > 0;
CREATE INDEX flags_subscription ON flags (subscription_id);
CREATE INDEX subscriptions_review ON subscriptions (review_at, id) WHERE review_at > 0;
CREATE INDEX subscriptions_state ON subscriptions (state, id);
CREATE INDEX subscriptions_created ON subscriptions (created_at, id);
CREATE INDEX subscriptions_state_created ON subscriptions (state, created_at, id);
CREATE INDEX invoices_created ON invoices (created_at, transaction_id, subscription_id);
CREATE INDEX invoices_unpaid ON invoices (state, transaction_id, subscription_id) WHERE state <> 'paid';
CREATE INDEX invoices_unpaid_created ON invoices (state, created_at, transaction_id, subscription_id) WHERE state <> 'paid';
CREATE INDEX invoices_paid ON invoices (paid_at, transaction_id, subscription_id) WHERE paid_at > 0;
CREATE INDEX invoices_paid_order ON invoices (order_id) WHERE paid_at > 0;
CREATE INDEX invoices_payment ON invoices (acquirement_id) WHERE acquirement_id <> '';
CREATE INDEX refunds_cycle ON refunds (transaction_id);
CREATE INDEX refunds_created ON refunds (created_at, id);
CREATE INDEX refunds_accepted ON refunds (accepted_at, id) WHERE accepted_at > 0;
CREATE INDEX refunds_dana ON refunds (refund_id) WHERE refund_id <> '';
CREATE INDEX flags_open ON flags (transaction_id, subscription_id, kind, order_id, code) WHERE NOT dismissed;
CREATE INDEX flags_open_raised ON flags (raised_at, transaction_id, subscription_id, kind, order_id, code) WHERE NOT dismissed;
CREATE INDEX flags_order ON flags (order_id);
CREATE INDEX events_cycle ON events (transaction_id);
CREATE INDEX events_declined ON events (happened_at) WHERE type = 'invoice.declined';
COMMIT;
