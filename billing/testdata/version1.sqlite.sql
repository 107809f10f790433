-- A dump of version 1 of the engine's tables. Never change it.
-- account paid sub-000002 trx-000003 access-VVSD73GBLCDYJLX5A63FOSWRX6
-- account unsent sub-000006 trx-000007 access-TJVVCV7UB4TNVLHB2V52EMTINN
-- account declined sub-000009 trx-000010 access-ASHPPHPZPOYYNLBUQIWJELC7VM
-- account conflict sub-000012 trx-000013 access-MAI22SS4V2SNWFT4QGGZC3L7J4
-- time 1797876973000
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
INSERT INTO river_migration VALUES('main',1,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',2,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',3,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',4,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',5,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',6,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',7,'2026-12-21 18:16:14');
INSERT INTO river_migration VALUES('main',8,'2026-12-21 18:16:14');
CREATE TABLE river_notification (
    id integer PRIMARY KEY AUTOINCREMENT,
    created_at timestamp NOT NULL DEFAULT (datetime('now', 'subsec')),
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (length(topic) > 0 AND length(topic) < 128)
);
INSERT INTO river_notification VALUES(1,'2026-12-21 18:16:14.925','{"queue": "charge"}','river_insert');
INSERT INTO river_notification VALUES(2,'2026-12-21 18:16:14.980','{"queue": "settle"}','river_insert');
INSERT INTO river_notification VALUES(3,'2026-12-21 18:16:14.999','{"queue": "charge"}','river_insert');
INSERT INTO river_notification VALUES(4,'2026-12-21 18:16:15.051','{"queue": "charge"}','river_insert');
INSERT INTO river_notification VALUES(5,'2026-12-21 18:16:15.103','{"queue": "charge"}','river_insert');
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
INSERT INTO river_job VALUES(1,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303032276174c30d31373937393633333733303030',0,NULL,NULL,'2026-12-21 18:16:14.914',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71062366363613537356634376437653536',1,'check','scheduled','2026-12-22 18:16:14.914',X'0b',X'82fb75f98d459b20d3a994dbe0310b9a81fc37edb1bbe869ffea319a2131ffc0',241);
INSERT INTO river_job VALUES(2,X'cc40577461626c6587696e766f69636573276964a77375622d303030303032576379636c65a77472782d303030303033276174c30d31373937383736393733303030',0,NULL,NULL,'2026-12-21 18:16:14.925',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71039656365393835363037333535616232',1,'charge','available','2026-12-21 18:16:14.925',X'0b',X'6f9a119014dc21f5fe64f30df16a34f97cc0a2bb5743e45bb1bbbc53f607e13e',241);
INSERT INTO river_job VALUES(3,X'cc2c577461626c6577726566756e647327696487726566756e642d31276174c30d31373937383736393733303030',0,NULL,NULL,'2026-12-21 18:16:14.975',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71064623362626337643165633434323631',1,'settle','available','2026-12-21 18:16:14.975',X'0b',X'2dc4a3cc53032b85b5486de028cd982ef61dc6ccdeee0407cf023358aaf36020',241);
INSERT INTO river_job VALUES(4,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303036276174c30d31373937393633333733303030',0,NULL,NULL,'2026-12-21 18:16:14.988',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71030363536303439666166396362373039',1,'check','scheduled','2026-12-22 18:16:14.988',X'0b',X'05e2c81e62b20004828082e95d2ca01ca80a2bd01aeaae4c22a406daf1634243',241);
INSERT INTO river_job VALUES(5,X'cc40577461626c6587696e766f69636573276964a77375622d303030303036576379636c65a77472782d303030303037276174c30d31373937383736393733303030',0,NULL,NULL,'2026-12-21 18:16:14.998',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71033366131323631353735363134336439',1,'charge','available','2026-12-21 18:16:14.998',X'0b',X'f56a41d23d22596ea870ea6bd3183d2851e4213ad7338430509d83c6d1e54163',241);
INSERT INTO river_job VALUES(6,X'cc40577461626c6587696e766f69636573276964a77375622d303030303036576379636c65a77472782d303030303037276174c30d31373937383737303033303030',0,NULL,NULL,'2026-12-21 18:16:15.026',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71061633236386564316561396137373061',1,'settle','scheduled','2026-12-21 18:16:45.026',X'0b',X'2d97e3772b557da3418d5dea54c45bcdfba6d09fd3f8ad866558f68287e57b45',241);
INSERT INTO river_job VALUES(7,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303039276174c30d31373937393633333733303030',0,NULL,NULL,'2026-12-21 18:16:15.039',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71035393666336636313634353066343266',1,'check','scheduled','2026-12-22 18:16:15.039',X'0b',X'31e27c4d607b302bfdcc17b0c498d21c1effa18c54ddb0c6d8eced02301a3057',241);
INSERT INTO river_job VALUES(8,X'cc40577461626c6587696e766f69636573276964a77375622d303030303039576379636c65a77472782d303030303130276174c30d31373937383736393733303030',0,NULL,NULL,'2026-12-21 18:16:15.049',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71061633934653762623731383164646138',1,'charge','available','2026-12-21 18:16:15.049',X'0b',X'68cfe016bff41b9a14722b22c7950af45ab6e1c01ad5e9ad9d746c0a094f5b7a',241);
INSERT INTO river_job VALUES(9,X'cc40577461626c6587696e766f69636573276964a77375622d303030303039576379636c65a77472782d303030303130276174c30d31373937393230313733303030',0,NULL,NULL,'2026-12-21 18:16:15.079',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71031643534376538383136323739333235',1,'settle','scheduled','2026-12-22 06:16:15.075',X'0b',X'c20a4bd7ad73b135428889ce160c97ae00401f5b316421bb07ef9783c635adca',241);
INSERT INTO river_job VALUES(10,X'cc35577461626c65c70d737562736372697074696f6e73276964a77375622d303030303132276174c30d31373937393633333733303030',0,NULL,NULL,'2026-12-21 18:16:15.092',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71037623131336666313832316635376564',1,'check','scheduled','2026-12-22 18:16:15.089',X'0b',X'de49958a50ffd19af3f41454da05e7bd06dc94714ddf7c85ff552bcd2570b7ca',241);
INSERT INTO river_job VALUES(11,X'cc40577461626c6587696e766f69636573276964a77375622d303030303132576379636c65a77472782d303030303133276174c30d31373937383736393733303030',0,NULL,NULL,'2026-12-21 18:16:15.102',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71030306335323663363138633264643865',1,'charge','available','2026-12-21 18:16:15.102',X'0b',X'f0f02364ca9e1db59a846366ec2371f08bfd4c4d94a484fc4c57817e7ff3bbec',241);
INSERT INTO river_job VALUES(12,X'cc2f577461626c6597637573746f6d65727327696497656e63727970746564276174c30d31383236383230393733303030',0,NULL,NULL,'2026-12-21 18:16:15.130',NULL,NULL,'dana_billing',3,X'cc26c71272697665723a756e697175655f6e6f6e6365c71065303930623764376261646634623863',1,'settle','scheduled','2027-11-21 18:16:15.130',X'0b',X'0a6b9be976e42d5d81a238e6f470281bd10238a8e02d0a7d44e2200c20f16de7',241);
CREATE TABLE versions (version INTEGER PRIMARY KEY);
INSERT INTO versions VALUES(1);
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
    saved_hash TEXT NOT NULL DEFAULT ''
);
INSERT INTO customers VALUES('sub-000002','plain','{"accessToken":"access-VVSD73GBLCDYJLX5A63FOSWRX6"}','c656d3a58762e7b81f864bd2ec3e1677229fffa3b8c02fa14af7e466da4bcfb6',0,0,0,0,0,'');
INSERT INTO customers VALUES('sub-000006','plain','{"accessToken":"access-TJVVCV7UB4TNVLHB2V52EMTINN"}','78b2acab1890e9bafa4a4c373ed7a8f19b119e56cdd1f30092405c3c057317d3',0,0,0,0,0,'');
INSERT INTO customers VALUES('sub-000009','plain','{"accessToken":"access-ASHPPHPZPOYYNLBUQIWJELC7VM"}','d8a4f70b9504cea4230f5d6775cc340ddd2cbeda352415cd47d58f321556f1f9',0,0,0,0,0,'');
INSERT INTO customers VALUES('sub-000012','plain','{"accessToken":"access-MAI22SS4V2SNWFT4QGGZC3L7J4"}','ffa74637212740802b0a6ebb8adea77db3cbcd0defa3098da27b3d29ecb88e4e',0,0,0,0,0,'');
INSERT INTO customers VALUES('encrypted','5bc00f8a042b11c5','ATnhcqb3d95NU9tOoye6pCXzqjl77l/Mwwnrdfg25W2pBDeG0I7KAPO2EVRkMTM9IrncGv9YZJtwjrxYCz3CZ8j1ytNURUTIOAj2Ltiommjsl+lNadZD0Mgln1O/VZbswD6EWN1FfzpCJXmwiHMGecdfBh+bCFN08vXmWh/l9MlSAuoTw4BQKLZd96TG4yxXWWVICTAZ','c2678b72887439f906dd17d5364872d247fa00b4bded9ada13f2b45b9dfdfe18',1829412973000,0,0,0,1826820973000,'');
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
    to_remove     BOOLEAN NOT NULL,
    cycles        TEXT NOT NULL,   -- JSON: the cycles in DANA's history that have no invoice
    failing_since BIGINT NOT NULL,
    wake_at       BIGINT NOT NULL
);
INSERT INTO subscriptions VALUES('sub-000002','sub-000002','','Gold plan',2500000,0,0,0,'active',1797876973000,'',0,0,'{}',0,1797963373000);
INSERT INTO subscriptions VALUES('sub-000006','sub-000006','','Gold plan',2500000,0,0,0,'active',1797876973000,'',0,0,'{}',0,1797963373000);
INSERT INTO subscriptions VALUES('sub-000009','sub-000009','','Gold plan',2500000,0,0,0,'active',1797876973000,'',0,0,'{}',0,1797963373000);
INSERT INTO subscriptions VALUES('sub-000012','sub-000012','','Gold plan',2500000,0,0,0,'active',1797876973000,'',0,0,'{}',0,1797963373000);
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
    review_at       BIGINT NOT NULL, -- when it is to be flagged, unless it has ended
    wake_at         BIGINT NOT NULL,
    PRIMARY KEY (transaction_id, subscription_id)
);
INSERT INTO invoices VALUES('trx-000003','sub-000002','trx-000003','paid','trx-000003-1',2500000,0,'acq-000004','','',1797876973000,1797876973000,1797876973000,'{"orders":[{"id":"trx-000003-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:13Z","unansweredAt":"2026-12-21T18:16:13Z"}],"triedAt":"2026-12-21T18:16:13Z","times":[1797876973000]}',3,0,0);
INSERT INTO invoices VALUES('trx-000007','sub-000006','trx-000007','pending','trx-000007-1',2500000,0,'','resend','dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]',1797876973000,1797876973000,0,'{"orders":[{"id":"trx-000007-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:13Z","unansweredAt":"2026-12-21T18:16:13Z"}],"triedAt":"2026-12-21T18:16:13Z","times":[1797876973000],"mustCheck":true}',3,1797898573000,1797877003000);
INSERT INTO invoices VALUES('trx-000010','sub-000009','trx-000010','scheduled','trx-000010-2',2500000,0,'','check_funds','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1797876973000,1797920173000,0,'{"orders":[{"id":"trx-000010-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:13Z","ended":true}],"retries":1,"times":[1797876973000]}',3,1797941773000,1797920173000);
INSERT INTO invoices VALUES('trx-000013','sub-000012','trx-000013','pending','trx-000013-1',2500000,0,'','query','dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]',1797876973000,1797876973000,0,'{"orders":[{"id":"trx-000013-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:13Z","unansweredAt":"2026-12-21T18:16:13Z","taken":true}],"triedAt":"2026-12-21T18:16:13Z","times":[1797876973000],"conflict":true,"flagged":true}',3,0,0);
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
    wake_at         BIGINT NOT NULL,
    FOREIGN KEY (transaction_id, subscription_id) REFERENCES invoices (transaction_id, subscription_id)
);
INSERT INTO refunds VALUES('refund-1','sub-000002','trx-000003','acq-000004',500000,'','scheduled','',1797876973000,0,1797876973000);
CREATE TABLE flags (
    transaction_id  TEXT NOT NULL,
    subscription_id TEXT NOT NULL,
    reason          TEXT NOT NULL,
    order_id        TEXT NOT NULL,
    kind            TEXT NOT NULL,
    raised_at       BIGINT NOT NULL,
    dismissed       BOOLEAN NOT NULL,
    PRIMARY KEY (transaction_id, subscription_id, reason, order_id, kind)
);
INSERT INTO flags VALUES('trx-000013','sub-000012','DANA''s order does not match the invoice','trx-000013-1','conflict',1797876973000,0);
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
);
INSERT INTO events VALUES('01a299d1-8541-7813-9635-d98ea6afbad8','01a299d1-8541-7813-9635-d98ea6afbad8','subscription.created',1797876973000,'sub-000002','sub-000002','','',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-854c-7d71-aa6c-4c4531dce0ef','01a299d1-854c-7d71-aa6c-4c4531dce0ef','invoice.scheduled',1797876973000,'sub-000002','sub-000002','trx-000003','trx-000003-1',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-857b-77de-b0ae-eae49079c3be','f9376bc76135145be0484b44a4e3f292','invoice.paid',1797876973000,'sub-000002','sub-000002','trx-000003','trx-000003-1',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-857e-7695-bc1a-0507befb30f4','01a299d1-857e-7695-bc1a-0507befb30f4','refund.scheduled',1797876973000,'sub-000002','sub-000002','trx-000003','refund-1',500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-858c-7253-b120-9115198bb672','01a299d1-858c-7253-b120-9115198bb672','subscription.created',1797876973000,'sub-000006','sub-000006','','',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-8596-70e6-a520-77bdc158b5a7','01a299d1-8596-70e6-a520-77bdc158b5a7','invoice.scheduled',1797876973000,'sub-000006','sub-000006','trx-000007','trx-000007-1',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-85b1-7ca7-a434-e4d96b63cd78','01a299d1-85b1-7ca7-a434-e4d96b63cd78','invoice.pending',1797876973000,'sub-000006','sub-000006','trx-000007','trx-000007-1',2500000,'resend','','dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]',1797876973000);
INSERT INTO events VALUES('01a299d1-85bf-71e9-ae13-3e748511352d','01a299d1-85bf-71e9-ae13-3e748511352d','subscription.created',1797876973000,'sub-000009','sub-000009','','',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-85c7-79d8-b8d4-a2c55cd79415','01a299d1-85c7-79d8-b8d4-a2c55cd79415','invoice.scheduled',1797876973000,'sub-000009','sub-000009','trx-000010','trx-000010-1',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-85e3-72b1-8fcb-a0f3d146a0df','01a299d1-85e3-72b1-8fcb-a0f3d146a0df','invoice.declined',1797876973000,'sub-000009','sub-000009','trx-000010','trx-000010-1',2500000,'check_funds','','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1797876973000);
INSERT INTO events VALUES('01a299d1-85e3-73dd-8489-2e168c115c2d','01a299d1-85e3-73dd-8489-2e168c115c2d','invoice.scheduled',1797876973000,'sub-000009','sub-000009','trx-000010','trx-000010-2',2500000,'check_funds','','dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]',1797876973000);
INSERT INTO events VALUES('01a299d1-85f1-77c4-a3e0-5a234b73c1ab','01a299d1-85f1-77c4-a3e0-5a234b73c1ab','subscription.created',1797876973000,'sub-000012','sub-000012','','',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-85fe-706a-b6bc-8937797c6fbb','01a299d1-85fe-706a-b6bc-8937797c6fbb','invoice.scheduled',1797876973000,'sub-000012','sub-000012','trx-000013','trx-000013-1',2500000,'','','',1797876973000);
INSERT INTO events VALUES('01a299d1-8616-706b-be8c-ed5bc5f79860','01a299d1-8616-706b-be8c-ed5bc5f79860','invoice.pending',1797876973000,'sub-000012','sub-000012','trx-000013','trx-000013-1',2500000,'query','','dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]',1797876973000);
INSERT INTO events VALUES('01a299d1-8616-734f-b79a-2b8ea92b1c6e','01a299d1-8616-734f-b79a-2b8ea92b1c6e','flag.raised',1797876973000,'sub-000012','sub-000012','trx-000013','trx-000013-1',0,'','conflict','DANA''s order does not match the invoice',1797876973000);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('river_job',12);
INSERT INTO sqlite_sequence VALUES('river_notification',5);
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
CREATE INDEX invoices_review ON invoices (review_at) WHERE review_at > 0;
CREATE INDEX invoices_wake ON invoices (wake_at, subscription_id, transaction_id) WHERE wake_at > 0;
CREATE INDEX refunds_invoice ON refunds (subscription_id, transaction_id);
CREATE INDEX refunds_wake ON refunds (wake_at, id) WHERE wake_at > 0;
CREATE INDEX flags_subscription ON flags (subscription_id);
CREATE INDEX events_customer ON events (customer_id);
CREATE INDEX events_subscription ON events (subscription_id);
CREATE INDEX events_wake ON events (wake_at, position) WHERE wake_at > 0;
COMMIT;
