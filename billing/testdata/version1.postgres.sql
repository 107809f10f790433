-- A dump of version 1 of the engine's tables. Never change it.
-- account paid sub-000002 trx-000003 access-P3DU76LIPDJHLVWD4UYKDNOF5T
-- account unsent sub-000006 trx-000007 access-5KKC6IL5DLFXYGMBZ4ECLHI5DB
-- account declined sub-000009 trx-000010 access-SXXKPR6AIAX2WSDXPXEVF3C7K7
-- account conflict sub-000012 trx-000013 access-IMHJL36LMDE5BRLNSGM7RJQ66L
-- time 1797876981000
CREATE TYPE river_job_state AS ENUM (
    'available',
    'cancelled',
    'completed',
    'discarded',
    'pending',
    'retryable',
    'running',
    'scheduled'
);
CREATE FUNCTION river_job_state_in_bitmask(bitmask bit, state river_job_state) RETURNS boolean
    LANGUAGE sql IMMUTABLE
    AS $$
    SELECT CASE state
        WHEN 'available' THEN get_bit(bitmask, 7)
        WHEN 'cancelled' THEN get_bit(bitmask, 6)
        WHEN 'completed' THEN get_bit(bitmask, 5)
        WHEN 'discarded' THEN get_bit(bitmask, 4)
        WHEN 'pending'   THEN get_bit(bitmask, 3)
        WHEN 'retryable' THEN get_bit(bitmask, 2)
        WHEN 'running'   THEN get_bit(bitmask, 1)
        WHEN 'scheduled' THEN get_bit(bitmask, 0)
        ELSE 0
    END = 1;
$$;
CREATE TABLE customers (
    id text NOT NULL,
    key_id text NOT NULL,
    token text NOT NULL,
    token_hash text NOT NULL,
    expires_at bigint NOT NULL,
    needs_rebinding boolean NOT NULL,
    refreshing_till bigint NOT NULL,
    failing_since bigint NOT NULL,
    wake_at bigint NOT NULL,
    saved_hash TEXT NOT NULL DEFAULT ''
);
CREATE TABLE events (
    "position" text NOT NULL,
    id text NOT NULL,
    type text NOT NULL,
    happened_at bigint NOT NULL,
    customer_id text NOT NULL,
    subscription_id text NOT NULL,
    transaction_id text NOT NULL,
    order_id text NOT NULL,
    amount bigint NOT NULL,
    action text NOT NULL,
    flag text NOT NULL,
    reason text NOT NULL,
    wake_at bigint NOT NULL
);
CREATE TABLE flags (
    transaction_id text NOT NULL,
    subscription_id text NOT NULL,
    reason text NOT NULL,
    order_id text NOT NULL,
    kind text NOT NULL,
    raised_at bigint NOT NULL,
    dismissed boolean NOT NULL
);
CREATE TABLE invoices (
    transaction_id text NOT NULL,
    subscription_id text NOT NULL,
    order_prefix text NOT NULL,
    state text NOT NULL,
    order_id text NOT NULL,
    amount bigint NOT NULL,
    refunded bigint NOT NULL,
    acquirement_id text NOT NULL,
    action text NOT NULL,
    reason text NOT NULL,
    created_at bigint NOT NULL,
    due_at bigint NOT NULL,
    paid_at bigint NOT NULL,
    progress text NOT NULL,
    version bigint NOT NULL,
    review_at bigint NOT NULL,
    wake_at bigint NOT NULL
);
CREATE TABLE refunds (
    id text NOT NULL,
    subscription_id text NOT NULL,
    transaction_id text NOT NULL,
    acquirement_id text NOT NULL,
    amount bigint NOT NULL,
    note text NOT NULL,
    state text NOT NULL,
    reason text NOT NULL,
    created_at bigint NOT NULL,
    tried_at bigint NOT NULL,
    wake_at bigint NOT NULL
);
CREATE TABLE river_job (
    id bigint NOT NULL,
    state river_job_state DEFAULT 'available'::river_job_state NOT NULL,
    attempt smallint DEFAULT 0 NOT NULL,
    max_attempts smallint DEFAULT 25 NOT NULL,
    attempted_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    finalized_at timestamp with time zone,
    scheduled_at timestamp with time zone DEFAULT now() NOT NULL,
    priority smallint DEFAULT 1 NOT NULL,
    args jsonb NOT NULL,
    attempted_by text[],
    errors jsonb[],
    kind text NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    queue text DEFAULT 'default'::text NOT NULL,
    tags character varying(255)[] DEFAULT '{}'::character varying[] NOT NULL,
    unique_key bytea,
    unique_states bit(8),
    CONSTRAINT finalized_or_finalized_at_null CHECK ((((finalized_at IS NULL) AND (state <> ALL (ARRAY['cancelled'::river_job_state, 'completed'::river_job_state, 'discarded'::river_job_state]))) OR ((finalized_at IS NOT NULL) AND (state = ANY (ARRAY['cancelled'::river_job_state, 'completed'::river_job_state, 'discarded'::river_job_state]))))),
    CONSTRAINT kind_length CHECK (((char_length(kind) > 0) AND (char_length(kind) < 128))),
    CONSTRAINT max_attempts_is_positive CHECK ((max_attempts > 0)),
    CONSTRAINT priority_in_range CHECK (((priority >= 1) AND (priority <= 4))),
    CONSTRAINT queue_length CHECK (((char_length(queue) > 0) AND (char_length(queue) < 128)))
);
CREATE SEQUENCE river_job_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE river_job_id_seq OWNED BY river_job.id;
CREATE UNLOGGED TABLE river_leader (
    elected_at timestamp with time zone NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    leader_id text NOT NULL,
    name text DEFAULT 'default'::text NOT NULL,
    CONSTRAINT leader_id_length CHECK (((char_length(leader_id) > 0) AND (char_length(leader_id) < 128))),
    CONSTRAINT name_length CHECK ((name = 'default'::text))
);
CREATE TABLE river_migration (
    line text NOT NULL,
    version bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    CONSTRAINT line_length CHECK (((char_length(line) > 0) AND (char_length(line) < 128))),
    CONSTRAINT version_gte_1 CHECK ((version >= 1))
);
CREATE TABLE river_notification (
    id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    payload text NOT NULL,
    topic text NOT NULL,
    CONSTRAINT topic_length CHECK (((length(topic) > 0) AND (length(topic) < 128)))
);
CREATE SEQUENCE river_notification_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE river_notification_id_seq OWNED BY river_notification.id;
CREATE TABLE river_queue (
    name text NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    metadata jsonb DEFAULT '{}'::jsonb NOT NULL,
    paused_at timestamp with time zone,
    updated_at timestamp with time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE subscriptions (
    id text NOT NULL,
    customer_id text NOT NULL,
    signup_id text NOT NULL,
    title text NOT NULL,
    price bigint NOT NULL,
    min_price bigint NOT NULL,
    max_price bigint NOT NULL,
    static_amount boolean NOT NULL,
    state text NOT NULL,
    created_at bigint NOT NULL,
    checkout_url text NOT NULL,
    checkout_at bigint NOT NULL,
    to_remove boolean NOT NULL,
    cycles text NOT NULL,
    failing_since bigint NOT NULL,
    wake_at bigint NOT NULL
);
CREATE TABLE versions (
    version integer NOT NULL
);
ALTER TABLE ONLY river_job ALTER COLUMN id SET DEFAULT nextval('river_job_id_seq'::regclass);
ALTER TABLE ONLY river_notification ALTER COLUMN id SET DEFAULT nextval('river_notification_id_seq'::regclass);
INSERT INTO customers VALUES
	('sub-000002', 'plain', '{"accessToken":"access-P3DU76LIPDJHLVWD4UYKDNOF5T"}', 'd71dd541f09a04d6d35c3a7fb502a135f7a42c2164b6af1727228859a3ad42b0', 0, false, 0, 0, 0),
	('sub-000006', 'plain', '{"accessToken":"access-5KKC6IL5DLFXYGMBZ4ECLHI5DB"}', '53a8cafcb5ccab3f16ebd7f5e309157e7523f4cb251214999e1af1635941a278', 0, false, 0, 0, 0),
	('sub-000009', 'plain', '{"accessToken":"access-SXXKPR6AIAX2WSDXPXEVF3C7K7"}', 'bc389ed2c1596ef0d8fdf5e92c382ead7d03675b49b67b83e5df7b57708431b2', 0, false, 0, 0, 0),
	('sub-000012', 'plain', '{"accessToken":"access-IMHJL36LMDE5BRLNSGM7RJQ66L"}', '00ab652506afafc645a166b7bdcc653cfc5d6ea3532eef87a3cc327b19436d5b', 0, false, 0, 0, 0),
	('encrypted', '5bc00f8a042b11c5', 'wgOvCd0zyktB0ZI6f1qlmIFLIqeaF5mOv1kTddDPhjfNkE/AZroM/g2Emz2kQhhyDGuvifk0dcCyUCXcbRoYqfcZGlIdqB7EgwjdbuTnYECh2v/C8a01GXlZ/dd2/KrpGKNiA/NNpvxuNWgjs/ac1cmyjwLrfgZ7Kvc8T3uUCaOpEcMQkAQG/fCAx8tWeRDdGxgMriu8', 'c2678b72887439f906dd17d5364872d247fa00b4bded9ada13f2b45b9dfdfe18', 1829412981000, false, 0, 0, 1826820981000);
INSERT INTO events VALUES
	('01a299d1-a67f-7115-af89-67623a853ec8', '01a299d1-a67f-7115-af89-67623a853ec8', 'subscription.created', 1797876981000, 'sub-000002', 'sub-000002', '', '', 2500000, '', '', '', 1797876981000),
	('01a299d1-a6b3-7ad1-bb6d-9d1bcc6a7fd6', '01a299d1-a6b3-7ad1-bb6d-9d1bcc6a7fd6', 'invoice.scheduled', 1797876981000, 'sub-000002', 'sub-000002', 'trx-000003', 'trx-000003-1', 2500000, '', '', '', 1797876981000),
	('01a299d1-a6f9-7ada-ab24-a50e1a61da96', 'f9376bc76135145be0484b44a4e3f292', 'invoice.paid', 1797876981000, 'sub-000002', 'sub-000002', 'trx-000003', 'trx-000003-1', 2500000, '', '', '', 1797876981000),
	('01a299d1-a710-726a-b47f-a17399ea7aa2', '01a299d1-a710-726a-b47f-a17399ea7aa2', 'refund.scheduled', 1797876981000, 'sub-000002', 'sub-000002', 'trx-000003', 'refund-1', 500000, '', '', '', 1797876981000),
	('01a299d1-a728-7934-8515-b3e7e48b0100', '01a299d1-a728-7934-8515-b3e7e48b0100', 'subscription.created', 1797876981000, 'sub-000006', 'sub-000006', '', '', 2500000, '', '', '', 1797876981000),
	('01a299d1-a747-76bd-8c46-202707bcec8b', '01a299d1-a747-76bd-8c46-202707bcec8b', 'invoice.scheduled', 1797876981000, 'sub-000006', 'sub-000006', 'trx-000007', 'trx-000007-1', 2500000, '', '', '', 1797876981000),
	('01a299d1-a77c-7efb-a5f8-f9a1ed80360c', '01a299d1-a77c-7efb-a5f8-f9a1ed80360c', 'invoice.pending', 1797876981000, 'sub-000006', 'sub-000006', 'trx-000007', 'trx-000007-1', 2500000, 'resend', '', 'dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]', 1797876981000),
	('01a299d1-a79f-7b16-b936-3333189f140e', '01a299d1-a79f-7b16-b936-3333189f140e', 'subscription.created', 1797876981000, 'sub-000009', 'sub-000009', '', '', 2500000, '', '', '', 1797876981000),
	('01a299d1-a7ab-76cd-a1a3-9715b40b6c5b', '01a299d1-a7ab-76cd-a1a3-9715b40b6c5b', 'invoice.scheduled', 1797876981000, 'sub-000009', 'sub-000009', 'trx-000010', 'trx-000010-1', 2500000, '', '', '', 1797876981000),
	('01a299d1-a7d3-76e5-80cf-a7e3ace1698b', '01a299d1-a7d3-76e5-80cf-a7e3ace1698b', 'invoice.declined', 1797876981000, 'sub-000009', 'sub-000009', 'trx-000010', 'trx-000010-1', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797876981000),
	('01a299d1-a7d5-7152-9d26-862c487a579b', '01a299d1-a7d5-7152-9d26-862c487a579b', 'invoice.scheduled', 1797876981000, 'sub-000009', 'sub-000009', 'trx-000010', 'trx-000010-2', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797876981000),
	('01a299d1-a7e9-7dc5-ad0d-228dacd245d7', '01a299d1-a7e9-7dc5-ad0d-228dacd245d7', 'subscription.created', 1797876981000, 'sub-000012', 'sub-000012', '', '', 2500000, '', '', '', 1797876981000),
	('01a299d1-a7f6-72f2-90a5-05521e45d2fe', '01a299d1-a7f6-72f2-90a5-05521e45d2fe', 'invoice.scheduled', 1797876981000, 'sub-000012', 'sub-000012', 'trx-000013', 'trx-000013-1', 2500000, '', '', '', 1797876981000),
	('01a299d1-a807-72a4-a5ff-f938fa79c105', '01a299d1-a807-72a4-a5ff-f938fa79c105', 'invoice.pending', 1797876981000, 'sub-000012', 'sub-000012', 'trx-000013', 'trx-000013-1', 2500000, 'query', '', 'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]', 1797876981000),
	('01a299d1-a809-7082-965e-1c2105bdd994', '01a299d1-a809-7082-965e-1c2105bdd994', 'flag.raised', 1797876981000, 'sub-000012', 'sub-000012', 'trx-000013', 'trx-000013-1', 0, '', 'conflict', 'DANA''s order does not match the invoice', 1797876981000);
INSERT INTO flags VALUES
	('trx-000013', 'sub-000012', 'DANA''s order does not match the invoice', 'trx-000013-1', 'conflict', 1797876981000, false);
INSERT INTO invoices VALUES
	('trx-000003', 'sub-000002', 'trx-000003', 'paid', 'trx-000003-1', 2500000, 0, 'acq-000004', '', '', 1797876981000, 1797876981000, 1797876981000, '{"orders":[{"id":"trx-000003-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:21Z","unansweredAt":"2026-12-21T18:16:21Z"}],"triedAt":"2026-12-21T18:16:21Z","times":[1797876981000]}', 3, 0, 0),
	('trx-000007', 'sub-000006', 'trx-000007', 'pending', 'trx-000007-1', 2500000, 0, '', 'resend', 'dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]', 1797876981000, 1797876981000, 0, '{"orders":[{"id":"trx-000007-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:21Z","unansweredAt":"2026-12-21T18:16:21Z"}],"triedAt":"2026-12-21T18:16:21Z","times":[1797876981000],"mustCheck":true}', 3, 1797898581000, 1797877011000),
	('trx-000010', 'sub-000009', 'trx-000010', 'scheduled', 'trx-000010-2', 2500000, 0, '', 'check_funds', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797876981000, 1797920181000, 0, '{"orders":[{"id":"trx-000010-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:21Z","ended":true}],"retries":1,"times":[1797876981000]}', 3, 1797941781000, 1797920181000),
	('trx-000013', 'sub-000012', 'trx-000013', 'pending', 'trx-000013-1', 2500000, 0, '', 'query', 'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]', 1797876981000, 1797876981000, 0, '{"orders":[{"id":"trx-000013-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-21T18:16:21Z","unansweredAt":"2026-12-21T18:16:21Z","taken":true}],"triedAt":"2026-12-21T18:16:21Z","times":[1797876981000],"conflict":true,"flagged":true}', 3, 0, 0);
INSERT INTO refunds VALUES
	('refund-1', 'sub-000002', 'trx-000003', 'acq-000004', 500000, '', 'scheduled', '', 1797876981000, 0, 1797876981000);
INSERT INTO river_job VALUES
	(1, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.428187+00', NULL, '2026-12-22 18:16:23.423061+00', 1, '{"at": 1797963381000, "id": "sub-000002", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x2059e43e7ee3443d0c9987e400f13006053d5994208d2bb55f4a293caecc514e', B'11110001'),
	(2, 'available', 0, 3, NULL, '2026-12-21 18:16:23.476779+00', NULL, '2026-12-21 18:16:23.476779+00', 1, '{"at": 1797876981000, "id": "sub-000002", "cycle": "trx-000003", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x6868c3a38d284d7847e7910e3b9a7a4c905133c87f1c7fd7a2ad870b0a3b3d11', B'11110001'),
	(3, 'available', 0, 3, NULL, '2026-12-21 18:16:23.574393+00', NULL, '2026-12-21 18:16:23.574393+00', 1, '{"at": 1797876981000, "id": "refund-1", "table": "refunds"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x7529ae7d151ee17311222de3ab622ab65a2e60c962537b47fdaccdd3fd2d52eb', B'11110001'),
	(4, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.594411+00', NULL, '2026-12-22 18:16:23.592595+00', 1, '{"at": 1797963381000, "id": "sub-000006", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x7ddd6071219783218ab533d73eacda5e0fcc2945b94e646c979f26751623d1fb', B'11110001'),
	(5, 'available', 0, 3, NULL, '2026-12-21 18:16:23.624479+00', NULL, '2026-12-21 18:16:23.624479+00', 1, '{"at": 1797876981000, "id": "sub-000006", "cycle": "trx-000007", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x25878bdf7afe276d5ab3c895bb51ff0593d9cfd95218c5c75e57d24797a823bf', B'11110001'),
	(6, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.678389+00', NULL, '2026-12-21 18:16:53.678299+00', 1, '{"at": 1797877011000, "id": "sub-000006", "cycle": "trx-000007", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x38411f5abf7dc3ec2f59e6f762d62bbb24314021a386bdafa3601a27e501f0f2', B'11110001'),
	(7, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.712133+00', NULL, '2026-12-22 18:16:23.711719+00', 1, '{"at": 1797963381000, "id": "sub-000009", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xa1243ff5d587bdaa218d1334438cfda2ec0536462886516d47e3c6c70deb48ff', B'11110001'),
	(8, 'available', 0, 3, NULL, '2026-12-21 18:16:23.723913+00', NULL, '2026-12-21 18:16:23.723913+00', 1, '{"at": 1797876981000, "id": "sub-000009", "cycle": "trx-000010", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x2c4159fbc928b0461eab91e1ae097c7777b58f8bbdf671242494cb23ce68634a', B'11110001'),
	(9, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.771648+00', NULL, '2026-12-22 06:16:23.771587+00', 1, '{"at": 1797920181000, "id": "sub-000009", "cycle": "trx-000010", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xa00ba2229c42e9b84f27bf8425f90aa9177d269ea3617fbb883aaa4dd853f724', B'11110001'),
	(10, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.788516+00', NULL, '2026-12-22 18:16:23.785896+00', 1, '{"at": 1797963381000, "id": "sub-000012", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x076eae93c58c3155b744f47b3567a7f92cdbc10f3e9466352b5c91734213c094', B'11110001'),
	(11, 'available', 0, 3, NULL, '2026-12-21 18:16:23.798518+00', NULL, '2026-12-21 18:16:23.798518+00', 1, '{"at": 1797876981000, "id": "sub-000012", "cycle": "trx-000013", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\xdc963b4e063a87d77f64c4c7b0b0f1ed4e97718e860a3f306f3f52317df2e67e', B'11110001'),
	(12, 'scheduled', 0, 3, NULL, '2026-12-21 18:16:23.819908+00', NULL, '2027-11-21 18:16:23.819279+00', 1, '{"at": 1826820981000, "id": "encrypted", "table": "customers"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x469af7ee52492979d66a4ce6253bf53f9c7d99b433d5549384bd3699647d4eee', B'11110001');
INSERT INTO river_migration VALUES
	('main', 1, '2026-12-21 18:16:22.996473+00'),
	('main', 2, '2026-12-21 18:16:23.035611+00'),
	('main', 3, '2026-12-21 18:16:23.111884+00'),
	('main', 4, '2026-12-21 18:16:23.119042+00'),
	('main', 5, '2026-12-21 18:16:23.146495+00'),
	('main', 6, '2026-12-21 18:16:23.211284+00'),
	('main', 7, '2026-12-21 18:16:23.221263+00'),
	('main', 8, '2026-12-21 18:16:23.248747+00');
INSERT INTO subscriptions VALUES
	('sub-000002', 'sub-000002', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797876981000, '', 0, false, '{}', 0, 1797963381000),
	('sub-000006', 'sub-000006', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797876981000, '', 0, false, '{}', 0, 1797963381000),
	('sub-000009', 'sub-000009', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797876981000, '', 0, false, '{}', 0, 1797963381000),
	('sub-000012', 'sub-000012', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797876981000, '', 0, false, '{}', 0, 1797963381000);
INSERT INTO versions VALUES
	(1);
SELECT pg_catalog.setval('river_job_id_seq', 12, true);
SELECT pg_catalog.setval('river_notification_id_seq', 1, false);
ALTER TABLE ONLY customers
    ADD CONSTRAINT customers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY flags
    ADD CONSTRAINT flags_pkey PRIMARY KEY (transaction_id, subscription_id, reason, order_id, kind);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_order_prefix_key UNIQUE (order_prefix);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_pkey PRIMARY KEY (transaction_id, subscription_id);
ALTER TABLE ONLY refunds
    ADD CONSTRAINT refunds_pkey PRIMARY KEY (id);
ALTER TABLE ONLY river_job
    ADD CONSTRAINT river_job_pkey PRIMARY KEY (id);
ALTER TABLE ONLY river_leader
    ADD CONSTRAINT river_leader_pkey PRIMARY KEY (name);
ALTER TABLE ONLY river_migration
    ADD CONSTRAINT river_migration_pkey1 PRIMARY KEY (line, version);
ALTER TABLE ONLY river_notification
    ADD CONSTRAINT river_notification_pkey PRIMARY KEY (id);
ALTER TABLE ONLY river_queue
    ADD CONSTRAINT river_queue_pkey PRIMARY KEY (name);
ALTER TABLE ONLY subscriptions
    ADD CONSTRAINT subscriptions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (version);
CREATE INDEX customers_key ON customers USING btree (key_id);
CREATE INDEX customers_token ON customers USING btree (token_hash);
CREATE INDEX customers_wake ON customers USING btree (wake_at, id) WHERE (wake_at > 0);
CREATE INDEX events_customer ON events USING btree (customer_id);
CREATE INDEX events_subscription ON events USING btree (subscription_id);
CREATE INDEX events_wake ON events USING btree (wake_at, "position") WHERE (wake_at > 0);
CREATE INDEX flags_subscription ON flags USING btree (subscription_id);
CREATE INDEX invoices_review ON invoices USING btree (review_at) WHERE (review_at > 0);
CREATE INDEX invoices_subscription ON invoices USING btree (subscription_id);
CREATE INDEX invoices_wake ON invoices USING btree (wake_at, subscription_id, transaction_id) WHERE (wake_at > 0);
CREATE INDEX refunds_invoice ON refunds USING btree (subscription_id, transaction_id);
CREATE INDEX refunds_wake ON refunds USING btree (wake_at, id) WHERE (wake_at > 0);
CREATE INDEX river_job_args_index ON river_job USING gin (args);
CREATE INDEX river_job_kind ON river_job USING btree (kind);
CREATE INDEX river_job_metadata_index ON river_job USING gin (metadata);
CREATE INDEX river_job_prioritized_fetching_index ON river_job USING btree (state, queue, priority, scheduled_at, id);
CREATE INDEX river_job_state_and_finalized_at_index ON river_job USING btree (state, finalized_at) WHERE (finalized_at IS NOT NULL);
CREATE UNIQUE INDEX river_job_unique_idx ON river_job USING btree (unique_key) WHERE ((unique_key IS NOT NULL) AND (unique_states IS NOT NULL) AND river_job_state_in_bitmask(unique_states, state));
CREATE INDEX river_notification_created_at_idx ON river_notification USING btree (created_at);
CREATE INDEX river_notification_topic_id_idx ON river_notification USING btree (topic, id);
CREATE INDEX subscriptions_customer ON subscriptions USING btree (customer_id);
CREATE INDEX subscriptions_signup ON subscriptions USING btree (signup_id);
CREATE INDEX subscriptions_wake ON subscriptions USING btree (wake_at, id) WHERE (wake_at > 0);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_subscription_id_fkey FOREIGN KEY (subscription_id) REFERENCES subscriptions(id);
ALTER TABLE ONLY refunds
    ADD CONSTRAINT refunds_transaction_id_subscription_id_fkey FOREIGN KEY (transaction_id, subscription_id) REFERENCES invoices(transaction_id, subscription_id);
ALTER TABLE ONLY subscriptions
    ADD CONSTRAINT subscriptions_customer_id_fkey FOREIGN KEY (customer_id) REFERENCES customers(id);
