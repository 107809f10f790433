-- A dump of what the billing service wrote while it ran against the simulator. Never change it.
-- account paid sub-000002 trx-000003 access-VZE5Z42SNHGSXJOXH74KQ53BJR
-- account charged sub-000006 trx-000007 access-L6IWUBCTXW3TWNWVUAU5JXY2IL
-- account unsent sub-000010 trx-000011 access-HC4PDUOACVL4NZPV2H3MWN4XJ7
-- account declined sub-000013 trx-000014 access-ZYTFINCZYVIY3T2TPBKCIWQ3RQ
-- account future sub-000017 trx-000018 access-GRBQYKL5UX7S7W3THZ443WSFTX
-- account failed sub-000020 trx-000021 access-63VD47SROKHS6EY3ROGJJFQFK4
-- account dismissed sub-000023 trx-000024 access-B7GFQ4YTDMMBL6QHAH7ZWOKVW7
-- account conflict sub-000026 trx-000027 access-AGARWHSPPMRUBN5I33EYK3HPFE
-- account hiddenconflict sub-000029 trx-000030 access-VJBLJZ2ZXE3RKA3WPHY6BLCBPV
-- account unbound sub-000032 trx-000033 access-D2C2CWZLTP33UAGDJJOLZFFGPV
-- time 1797876178964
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
INSERT INTO river_migration VALUES('main',1,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',2,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',3,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',4,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',5,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',6,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',7,'2026-12-21 18:02:33');
INSERT INTO river_migration VALUES('main',8,'2026-12-21 18:02:33');
CREATE TABLE river_notification (
    id integer PRIMARY KEY AUTOINCREMENT,
    created_at timestamp NOT NULL DEFAULT (datetime('now', 'subsec')),
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (length(topic) > 0 AND length(topic) < 128)
);
INSERT INTO river_notification VALUES(1,'2026-12-21 18:02:35.635','{"queue": "reconcile"}','river_insert');
INSERT INTO river_notification VALUES(2,'2026-12-21 18:02:36.707','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(3,'2026-12-21 18:02:38.931','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(4,'2026-12-21 18:02:41.154','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(5,'2026-12-21 18:02:43.376','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(6,'2026-12-21 18:02:47.825','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(7,'2026-12-21 18:02:50.047','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(8,'2026-12-21 18:02:52.270','{"queue": "default"}','river_insert');
INSERT INTO river_notification VALUES(9,'2026-12-21 18:02:54.492','{"queue": "default"}','river_insert');
CREATE TABLE river_queue (
    name text PRIMARY KEY NOT NULL,
    created_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
    metadata blob NOT NULL DEFAULT (jsonb('{}')),
    paused_at timestamp,
    updated_at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO river_queue VALUES('reconcile','2026-12-21 18:02:33.789',X'0c',NULL,'2026-12-21 18:02:33.789');
INSERT INTO river_queue VALUES('default','2026-12-21 18:02:33.793',X'0c',NULL,'2026-12-21 18:02:33.793');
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
INSERT INTO river_job VALUES(1,X'7c57616674657207',1,'2026-12-21 18:02:35.686',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:35.635',NULL,'2026-12-21 18:02:35.688','reconcile',8,X'cc3087706572696f64696301c71272697665723a756e697175655f6e6f6e6365c71066373236646437393635366338316536',1,'reconcile','completed','2026-12-21 18:02:35.634',X'0b',X'7d1811c4174ecc595f707275b6beb592d1fbe24ccd8cf44d3b3811346009680b',245);
INSERT INTO river_job VALUES(2,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303033',1,'2026-12-21 18:02:36.712',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:36.707',NULL,'2026-12-21 18:02:36.721','charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71066623930323165336339333238636133',1,'default','completed','2026-12-21 18:02:36.707',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(3,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303037',0,'2026-12-21 18:02:38.950',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:38.931',NULL,NULL,'charge',25,X'cc30c71272697665723a756e697175655f6e6f6e6365c710633836383938376365383933636239667a736e6f6f7a65731331',1,'default','scheduled','2026-12-21 18:03:09.343',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(4,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303131',0,'2026-12-21 18:02:41.190',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:41.153',NULL,NULL,'charge',25,X'cc30c71272697665723a756e697175655f6e6f6e6365c710323063353434313337613563656266617a736e6f6f7a65731331',1,'default','scheduled','2026-12-21 18:03:11.545',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(5,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303134',0,'2026-12-21 18:02:43.396',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:43.376',NULL,NULL,'charge',25,X'cc30c71272697665723a756e697175655f6e6f6e6365c710316165653438323365353532363437647a736e6f6f7a65731331',1,'default','scheduled','2026-12-22 06:02:43.407',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(6,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303138',0,NULL,NULL,'2026-12-21 18:02:45.602',NULL,NULL,'charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71064323366643466343035376364333331',1,'default','scheduled','2026-12-23 18:02:45.000',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(7,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303231',1,'2026-12-21 18:02:47.838',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:47.825',NULL,'2026-12-21 18:02:47.850','charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71065383636613165353763666439333766',1,'default','completed','2026-12-21 18:02:47.825',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(8,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303234',1,'2026-12-21 18:02:50.075',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:50.047',NULL,'2026-12-21 18:02:50.085','charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71036646131623561333830613437373637',1,'default','completed','2026-12-21 18:02:50.047',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(9,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303237',1,'2026-12-21 18:02:52.273',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:52.269',NULL,'2026-12-21 18:02:52.283','charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71034346133633966356338343336353031',1,'default','completed','2026-12-21 18:02:52.269',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(10,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303330',0,'2026-12-21 18:02:54.516',X'cb1fc71d766d5f323032365f31325f32315431385f30325f33335f373838313534','2026-12-21 18:02:54.492',NULL,NULL,'charge',25,X'cc30c71272697665723a756e697175655f6e6f6e6365c710383237663235643162666266303634387a736e6f6f7a65731331',1,'default','scheduled','2026-12-21 18:03:24.635',X'0b',NULL,NULL);
INSERT INTO river_job VALUES(11,X'cc1ac70d7472616e73616374696f6e4964a77472782d303030303333',0,NULL,NULL,'2026-12-21 18:02:56.716',NULL,NULL,'charge',25,X'cc26c71272697665723a756e697175655f6e6f6e6365c71036363533396434663539623637636635',1,'default','scheduled','2026-12-23 18:02:56.000',X'0b',NULL,NULL);
CREATE TABLE goose_db_version (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO goose_db_version VALUES(1,0,1,'2026-12-21 18:02:33');
INSERT INTO goose_db_version VALUES(2,1,1,'2026-12-21 18:02:33');
CREATE TABLE subscriptions (
    id           TEXT PRIMARY KEY,
    signup_id    TEXT NOT NULL, -- the MerchantTransID of the first payment, which has no invoice
    access_token TEXT NOT NULL, -- empty once the customer has unbound
    title        TEXT NOT NULL,
    price_minor  BIGINT NOT NULL,
    currency     TEXT NOT NULL
);
INSERT INTO subscriptions VALUES('sub-000002','signup-paid','access-VZE5Z42SNHGSXJOXH74KQ53BJR','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000006','signup-charged','access-L6IWUBCTXW3TWNWVUAU5JXY2IL','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000010','signup-unsent','access-HC4PDUOACVL4NZPV2H3MWN4XJ7','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000013','signup-declined','access-ZYTFINCZYVIY3T2TPBKCIWQ3RQ','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000017','signup-future','access-GRBQYKL5UX7S7W3THZ443WSFTX','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000020','signup-failed','access-63VD47SROKHS6EY3ROGJJFQFK4','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000023','signup-dismissed','access-B7GFQ4YTDMMBL6QHAH7ZWOKVW7','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000026','signup-conflict','access-AGARWHSPPMRUBN5I33EYK3HPFE','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000029','signup-hiddenconflict','access-VJBLJZ2ZXE3RKA3WPHY6BLCBPV','Gold plan',2500000,'IDR');
INSERT INTO subscriptions VALUES('sub-000032','signup-unbound','','Gold plan',2500000,'IDR');
CREATE TABLE invoices (
    transaction_id  TEXT PRIMARY KEY, -- DANA's id for the cycle
    subscription_id TEXT NOT NULL REFERENCES subscriptions (id),
    state           TEXT NOT NULL CHECK (state IN ('scheduled', 'pending', 'paid', 'failed')),
    order_number    INTEGER NOT NULL,
    request         TEXT NOT NULL,   -- the current order as JSON, without a token
    due_at          BIGINT NOT NULL, -- when the current order may first be sent
    sent_at         BIGINT NOT NULL, -- when it last became pending
    changed_at      BIGINT NOT NULL,
    version         BIGINT NOT NULL DEFAULT 0,
    reason          TEXT NOT NULL DEFAULT '',
    action          TEXT NOT NULL DEFAULT '',
    paid_order      TEXT NOT NULL DEFAULT '',
    acquirement_id  TEXT NOT NULL DEFAULT ''
);
INSERT INTO invoices VALUES('trx-000003','sub-000002','paid',1,'{"subscriptionId":"sub-000002","transactionId":"trx-000003","order":{"merchantTransId":"trx-000003-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876156705,1797876156713,1797876156720,2,'','','trx-000003-1','acq-000004');
INSERT INTO invoices VALUES('trx-000007','sub-000006','pending',1,'{"subscriptionId":"sub-000006","transactionId":"trx-000007","order":{"merchantTransId":"trx-000007-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876158930,1797876158951,1797876159341,2,'dana: CreateScheduledPayment: HTTP 503: unreadable reply: invalid character ''S'' looking for beginning of value [pending, money may have moved: send the same request again later]','resend','','');
INSERT INTO invoices VALUES('trx-000011','sub-000010','pending',1,'{"subscriptionId":"sub-000010","transactionId":"trx-000011","order":{"merchantTransId":"trx-000011-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876161153,1797876161192,1797876161543,2,'dana: CreateScheduledPayment: HTTP 503: unreadable reply: invalid character ''S'' looking for beginning of value [pending, money may have moved: send the same request again later]','resend','','');
INSERT INTO invoices VALUES('trx-000014','sub-000013','scheduled',2,'{"subscriptionId":"sub-000013","transactionId":"trx-000014","order":{"merchantTransId":"trx-000014-2","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797919363405,1797876163398,1797876163405,2,'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]','check_funds','','');
INSERT INTO invoices VALUES('trx-000018','sub-000017','scheduled',1,'{"subscriptionId":"sub-000017","transactionId":"trx-000018","order":{"merchantTransId":"trx-000018-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1798048965000,0,1797876165601,0,'','','','');
INSERT INTO invoices VALUES('trx-000021','sub-000020','failed',1,'{"subscriptionId":"sub-000020","transactionId":"trx-000021","order":{"merchantTransId":"trx-000021-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876167824,1797876167840,1797876167848,2,'dana: CreateScheduledPayment: AMOUNT_IS_NOT_CORRECT 12005133 (amount is not correct) [fail: correct the request]','fix_request','','');
INSERT INTO invoices VALUES('trx-000024','sub-000023','failed',1,'{"subscriptionId":"sub-000023","transactionId":"trx-000024","order":{"merchantTransId":"trx-000024-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876170046,1797876170077,1797876170083,2,'dana: CreateScheduledPayment: AMOUNT_IS_NOT_CORRECT 12005133 (amount is not correct) [fail: correct the request]','fix_request','','');
INSERT INTO invoices VALUES('trx-000027','sub-000026','pending',1,'{"subscriptionId":"sub-000026","transactionId":"trx-000027","order":{"merchantTransId":"trx-000027-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876172268,1797876172275,1797876172281,2,'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]','query','','');
INSERT INTO invoices VALUES('trx-000030','sub-000029','pending',1,'{"subscriptionId":"sub-000029","transactionId":"trx-000030","order":{"merchantTransId":"trx-000030-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1797876174491,1797876174518,1797876174633,2,'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [pending, money may have moved: query the order before anything else, as it may have gone through]','query','','');
INSERT INTO invoices VALUES('trx-000033','sub-000032','scheduled',1,'{"subscriptionId":"sub-000032","transactionId":"trx-000033","order":{"merchantTransId":"trx-000033-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',1798048976000,0,1797876176715,0,'','','','');
CREATE TABLE flags (
    transaction_id  TEXT NOT NULL,
    subscription_id TEXT NOT NULL,
    reason          TEXT NOT NULL,
    dismissed       BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (transaction_id, subscription_id, reason)
);
INSERT INTO flags VALUES('trx-000021','sub-000020','failed through no fault of the customer',0);
INSERT INTO flags VALUES('trx-000024','sub-000023','failed through no fault of the customer',1);
INSERT INTO flags VALUES('trx-000027','sub-000026','DANA''s order does not match the invoice',0);
INSERT INTO flags VALUES('strange-cycle','stranger','a reminder came for an unknown subscription',0);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('river_job',11);
INSERT INTO sqlite_sequence VALUES('goose_db_version',2);
INSERT INTO sqlite_sequence VALUES('river_notification',9);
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
CREATE INDEX subscriptions_by_token ON subscriptions (access_token);
CREATE INDEX invoices_by_subscription ON invoices (subscription_id);
COMMIT;
