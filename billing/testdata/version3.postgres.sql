-- Version 3 of the engine's tables, as TestVersion3 wrote them with -update. Never change it.
-- time 1796101200000
-- wallet cancelled sub-000012 access-B3CMQSKI23EPIZXX7J3HH7VOI7
-- cycle trx-000013
-- charge trx-000013-1 25000 acq-000014
-- removed
-- wallet charged sub-000043 access-F5MZKPU5WW63DPNLXCERDCN2EF
-- cycle trx-000044
-- charge trx-000044-1 25000 acq-000045
-- wallet checkingOut sub-000053 access-I54QH7WCQFN3RDSZYPBHRCPMPC
-- wallet conflict sub-000032 access-RPDMM5O2B52CUPJPHQIQQCCLLQ
-- cycle trx-000033
-- charge trx-000033-1 20000 acq-000034
-- wallet declined sub-000039 access-M7VVMLLN2FRWN7QYZTWJ652PFA
-- cycle trx-000040
-- decline trx-000040-1 25000 acq-000041
-- wallet doubted sub-000037 access-IAUM52SZUN7ZTA6PO2ERVI2OJ4
-- wallet ended sub-000016 access-BA6YXY72YMHWW3GBBKMXNU3SYM
-- cycle trx-000017
-- charge trx-000017-1 25000 acq-000018
-- removed
-- wallet ending sub-000006 access-SFQCT6ZZPN3JIO4UIG5IRD3XKQ
-- wallet future sub-000047 access-C27K7MD2LYZYL5BABJMWOYFCE5
-- cycle trx-000048
-- wallet held sub-000020 access-O4ISGMHBSKR4RF3CPTXKDFGF5A
-- cycle trx-000021
-- charge trx-000021-1 25000 acq-000022
-- cycle trx-000023
-- wallet markedPaid sub-000029 access-6O52L4T6H4W5ZXFT4XNXQIZ6UJ
-- cycle trx-000030
-- wallet paused sub-000008 access-STV5KWV2Q4FV7MXACIRZDFWUIG
-- cycle trx-000009
-- charge trx-000009-1 25000 acq-000010
-- wallet refunded sub-000025 access-5ATWDXWKKGWV6MKFRZEX4HXQUD
-- cycle trx-000026
-- charge trx-000026-1 25000 acq-000027
-- refund accepted 2000 ref-000035
-- wallet unsent sub-000050 access-QDFQTPNSHHA3LJJQCYG72DPSLL
-- cycle trx-000051
-- wallet yearly sub-000002 access-WAK5E2D2EPSWQCONEX5ER6TFPB
-- cycle trx-000003
-- charge signup-1 25000 acq-000004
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
    saved_hash text DEFAULT ''::text NOT NULL,
    refresh_at bigint DEFAULT 0 NOT NULL,
    progress text DEFAULT '{}'::text NOT NULL,
    version bigint DEFAULT 0 NOT NULL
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
    wake_at bigint NOT NULL,
    operator text DEFAULT ''::text NOT NULL,
    failed boolean DEFAULT false NOT NULL
);
CREATE TABLE flags (
    transaction_id text NOT NULL,
    subscription_id text NOT NULL,
    kind text NOT NULL,
    order_id text NOT NULL,
    code text NOT NULL,
    reason text NOT NULL,
    raised_at bigint NOT NULL,
    dismissed boolean NOT NULL
);
CREATE TABLE gateway (
    id text NOT NULL,
    environment text NOT NULL,
    merchant_id text NOT NULL,
    down_since bigint NOT NULL,
    recovered_at bigint NOT NULL,
    suspect text NOT NULL,
    last_witness text NOT NULL,
    wake_at bigint NOT NULL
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
    wake_at bigint NOT NULL,
    cause text DEFAULT ''::text NOT NULL,
    period_start bigint DEFAULT 0 NOT NULL,
    period_end bigint DEFAULT 0 NOT NULL,
    try_at bigint DEFAULT 0 NOT NULL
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
    wake_at bigint NOT NULL,
    cause text DEFAULT ''::text NOT NULL,
    refund_id text DEFAULT ''::text NOT NULL,
    accepted_at bigint DEFAULT 0 NOT NULL,
    try_at bigint DEFAULT 0 NOT NULL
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
    cycles text NOT NULL,
    failing_since bigint NOT NULL,
    wake_at bigint NOT NULL,
    goods_id text DEFAULT ''::text NOT NULL,
    interval_unit text DEFAULT ''::text NOT NULL,
    interval_count bigint DEFAULT 0 NOT NULL,
    cycle_limit bigint DEFAULT 0 NOT NULL,
    paid_through bigint DEFAULT 0 NOT NULL,
    check_at bigint DEFAULT 0 NOT NULL,
    remove_at bigint DEFAULT 0 NOT NULL,
    denied_at bigint DEFAULT 0 NOT NULL,
    review_at bigint DEFAULT 0 NOT NULL,
    progress text DEFAULT '{}'::text NOT NULL,
    version bigint DEFAULT 0 NOT NULL
);
CREATE TABLE versions (
    version integer NOT NULL
);
ALTER TABLE ONLY river_job ALTER COLUMN id SET DEFAULT nextval('river_job_id_seq'::regclass);
ALTER TABLE ONLY river_notification ALTER COLUMN id SET DEFAULT nextval('river_notification_id_seq'::regclass);
INSERT INTO customers VALUES ('ayu', 'plain', '{"accessToken":"access-WAK5E2D2EPSWQCONEX5ER6TFPB"}', 'c3e8de0a7adbb866c909f9f93ed32f0c795c75a3485fd9eb558f160158e1ec64', 0, false, 0, 0, 0, 'f8ede784b49ce46e25e1fa7e99f46b74b861420f340a27af40faf4dc0a008ee4', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000006', 'plain', '{"accessToken":"access-SFQCT6ZZPN3JIO4UIG5IRD3XKQ"}', '552261c2747e9dea108e3782801c0b56f364121e10bd20d8d04cdf5299e32581', 0, false, 0, 0, 0, 'fbf5257506da5a5057ebba40b28da9fb75f45467a0458b838684b0a70f21906b', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000008', 'plain', '{"accessToken":"access-STV5KWV2Q4FV7MXACIRZDFWUIG"}', 'a0f992978b8272a0309c67f9091aa2e0630c0d33deb61f985754cb898d110a17', 0, false, 0, 0, 0, 'ffe07d0c7055b4e62d6780b40603f990eb770ca5b636cd56347d75a7ae1e99ad', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000012', 'plain', '{"accessToken":"access-B3CMQSKI23EPIZXX7J3HH7VOI7"}', '2ad762727702d2a60318cabe9577bb8143032ea4e1b99ec666f8f00adc271e39', 0, false, 0, 0, 0, '4f53d6b975e8a022a4b1a4c98d27043a8297f8745197130a21ad6d96ce29a8b3', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000016', 'plain', '{"accessToken":"access-BA6YXY72YMHWW3GBBKMXNU3SYM"}', 'e686760ec61f418ee6aa8d3b5b8be0fd21c00d6ab8e00af0a48e4322c5c57be6', 0, false, 0, 0, 0, '14fce52411499a697a3a695e99aeb7d8cf897dca6578a7efb196b786031bc232', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000020', 'plain', '{"accessToken":"access-O4ISGMHBSKR4RF3CPTXKDFGF5A"}', '6e29ca4195c2c374f83089277c83e23346a9e10d675b3b0d06ba23e414f3ce19', 0, false, 0, 0, 0, 'ebab5b9c751bff3835a7c9a2c09149c8f9fed95849559d00738bff2a6f58c1d3', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000025', 'plain', '{"accessToken":"access-5ATWDXWKKGWV6MKFRZEX4HXQUD"}', 'fd0e6297e774da0b64457c7881b5827facbcb946c72564efdad65d7828b05162', 0, false, 0, 0, 0, '9df430ad1e4921d1c44599c2555565c82122b8ed293a6154b620c48b167031b9', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000029', 'plain', '{"accessToken":"access-6O52L4T6H4W5ZXFT4XNXQIZ6UJ"}', '4f549a4f116ee1e85849f6e1b6579606242b40b9c40d8d39fcf4f16a64d1c4d4', 0, false, 0, 0, 0, 'bd291a7453c376735ca9acd7442c232be5c85e0292d27a54ea3b61d5fc578429', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000032', 'plain', '{"accessToken":"access-RPDMM5O2B52CUPJPHQIQQCCLLQ"}', 'c88183dc780befa4bc9717796e12da455406514358c422b8cfb957e589e8189c', 0, false, 0, 0, 0, '2f1e84899ac022046422c3ba5e267ea89f57847ef0796a53485474b1af66ff8d', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000037', 'plain', '{"accessToken":"access-IAUM52SZUN7ZTA6PO2ERVI2OJ4"}', '81db5fdc929596ad09a8d8f9d6dce0e2c3a29362c73ba691df3aa7ee5cfa7021', 0, false, 0, 0, 0, 'a0f5d88874f5d8d01d312525c9b6a5dee1e6b77ed5d7d2326d46d91e939512d7', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000039', 'plain', '{"accessToken":"access-M7VVMLLN2FRWN7QYZTWJ652PFA"}', '5206b2986dbd5a7bc3f5fa5b74c50fea42321c18340538e0d0bd9c11d0410c53', 0, false, 0, 0, 0, 'b1504c5bafd2bc643b7b0c241ef318339111b5ab53591f76c9030545279cf5d0', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000043', 'plain', '{"accessToken":"access-F5MZKPU5WW63DPNLXCERDCN2EF"}', '4a7d52721189683e6b547aa3b5c9422a6d6aa89554854ad2dbcce8ed7a98d8c0', 0, false, 0, 0, 0, '9e7fa4e03b6144cfe60a4abe97c6f4575135c3a5bfeb20b22f82c1de5c74d187', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000047', 'plain', '{"accessToken":"access-C27K7MD2LYZYL5BABJMWOYFCE5"}', '5c05e9e5c6d6bb77737fa875e3d720a7e674df33569dfa3a5c7e1b996503609d', 0, false, 0, 0, 0, 'f86bb52d00f58c47d795f54122111abb155f4cf17d5e293cdbb02dd3180ee862', 0, '{}', 1);
INSERT INTO customers VALUES ('sub-000050', 'plain', '{"accessToken":"access-QDFQTPNSHHA3LJJQCYG72DPSLL"}', 'c0786357dc768c4db1eca6d016f91b8d1f775d082f9714937c2506019eafa20f', 0, false, 0, 0, 0, '7aa43fa9c28f756fb22f4ce0eab493ce22029b6a6bf77a42b1495c9510ac7e4d', 0, '{}', 1);
INSERT INTO customers VALUES ('budi', 'plain', '{"accessToken":"access-I54QH7WCQFN3RDSZYPBHRCPMPC"}', '1cd23678bdaa389ebf046248a68ca0239d1cfb9dacb86f734882f5a664582807', 0, false, 0, 0, 0, '52ea3b53b9047c6c0afbbf9250024986f99b33b2eb741a0f09b38d841a6d7755', 0, '{}', 1);
INSERT INTO customers VALUES ('encrypted', '5bc00f8a042b11c5', 'D1xSUusyw7mCwTyEEXHQUg2fJmcZJ/qpgCHnKgiF9jELWmUxKUGPh2eReCb91kE5Ag8q4V1VeXE5YK9pdKdn0+M=', 'c2678b72887439f906dd17d5364872d247fa00b4bded9ada13f2b45b9dfdfe18', 0, false, 0, 0, 0, '945e7fcbae1580e4322eac74725a26d35ab68492ea42f8b019c707924782dc2d', 0, '{}', 1);
INSERT INTO events VALUES ('01a2a910-a33c-770e-869b-6ee9db001a1b', '01a2a910-a33c-770e-869b-6ee9db001a1b', 'invoice.pending', 1796094000000, 'sub-000032', 'sub-000032', 'trx-000033', 'trx-000033-1', 2500000, 'query', '', 'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a305-7278-8071-0e04b0c6b0bd', '01a2a910-a305-7278-8071-0e04b0c6b0bd', 'invoice.scheduled', 1796094000000, 'sub-000025', 'sub-000025', 'trx-000026', 'trx-000026-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2ea-73ab-9c7a-e1a1540bed5b', '01a2a910-a2ea-73ab-9c7a-e1a1540bed5b', 'invoice.scheduled', 1796094000000, 'sub-000016', 'sub-000016', 'trx-000017', 'trx-000017-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a303-715d-b337-11f7b215e0cc', '01a2a910-a303-715d-b337-11f7b215e0cc', 'access.began', 1796094000000, 'sub-000025', 'sub-000025', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2fe-760f-9604-67ddd9a10ee5', '4d931d3437cf998f86d340e21f3cb638', 'invoice.paid', 1796094000000, 'sub-000020', 'sub-000020', 'trx-000021', 'trx-000021-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a30f-7e96-95af-39bc66b92f86', '01a2a910-a30f-7e96-95af-39bc66b92f86', 'refund.scheduled', 1796094000000, 'sub-000025', 'sub-000025', 'trx-000026', 'accepted', 200000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2e7-7433-aefa-0510553a6001', '01a2a910-a2e7-7433-aefa-0510553a6001', 'subscription.created', 1796094000000, 'sub-000016', 'sub-000016', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2d1-7d62-983c-cf9ecd3dbf76', '01a2a910-a2d1-7d62-983c-cf9ecd3dbf76', 'invoice.scheduled', 1796094000000, 'sub-000012', 'sub-000012', 'trx-000013', 'trx-000013-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2dc-7505-bf6c-156c5fe02789', '01a2a910-a2dc-7505-bf6c-156c5fe02789', 'subscription.cancelled', 1796094000000, 'sub-000012', 'sub-000012', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2ce-79d1-a185-e8e9898e71f5', '01a2a910-a2ce-79d1-a185-e8e9898e71f5', 'access.began', 1796094000000, 'sub-000012', 'sub-000012', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2c9-7993-ad59-01fc0cb653f3', 'f83d401c275cc3c5d4b3d2789e4c1229', 'invoice.paid', 1796094000000, 'sub-000008', 'sub-000008', 'trx-000009', 'trx-000009-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2ce-79b6-9688-1052a43be696', '01a2a910-a2ce-79b6-9688-1052a43be696', 'subscription.created', 1796094000000, 'sub-000012', 'sub-000012', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a312-78b4-b1f3-8c3224eb309c', '01a2a910-a312-78b4-b1f3-8c3224eb309c', 'access.began', 1796094000000, 'sub-000029', 'sub-000029', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b6-70b7-adc0-b9d1aaa9d065', '01a2a910-a2b6-70b7-adc0-b9d1aaa9d065', 'subscription.created', 1796094000000, 'sub-000006', 'sub-000006', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2e7-7450-8b37-a26f315f60a3', '01a2a910-a2e7-7450-8b37-a26f315f60a3', 'access.began', 1796094000000, 'sub-000016', 'sub-000016', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a33c-773d-9871-2a60fbdabc4b', '01a2a910-a33c-773d-9871-2a60fbdabc4b', 'flag.raised', 1796094000000, 'sub-000032', 'sub-000032', 'trx-000033', 'trx-000033-1', 0, '', 'conflict', 'DANA''s order does not match the invoice', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a30c-79b8-ad8e-77ed0cb249eb', 'a34708ba18cfeee288042bf4259fa898', 'invoice.paid', 1796094000000, 'sub-000025', 'sub-000025', 'trx-000026', 'trx-000026-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2f4-7987-91a9-1786fe728fca', '01a2a910-a2f4-7987-91a9-1786fe728fca', 'subscription.created', 1796094000000, 'sub-000020', 'sub-000020', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b6-70d3-8678-0437433f7821', '01a2a910-a2b6-70d3-8678-0437433f7821', 'access.began', 1796094000000, 'sub-000006', 'sub-000006', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a29e-74ac-876d-a04211831df8', '01a2a910-a29e-74ac-876d-a04211831df8', 'subscription.created', 1796094000000, 'ayu', 'sub-000002', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a31b-774c-912a-03d7c4eefc5d', '01a2a910-a31b-774c-912a-03d7c4eefc5d', 'access.began', 1796094000000, 'sub-000032', 'sub-000032', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2f2-7363-848a-4fa0f5ab3683', '6d776eb4c6551a03168368403942756f', 'invoice.paid', 1796094000000, 'sub-000016', 'sub-000016', 'trx-000017', 'trx-000017-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a312-783a-9d20-84918943de66', '01a2a910-a312-783a-9d20-84918943de66', 'subscription.created', 1796094000000, 'sub-000029', 'sub-000029', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2f7-727e-b462-0545c1ba6e83', '01a2a910-a2f7-727e-b462-0545c1ba6e83', 'invoice.scheduled', 1796094000000, 'sub-000020', 'sub-000020', 'trx-000021', 'trx-000021-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a31e-7008-ae7b-eedb20c1ca5e', '01a2a910-a31e-7008-ae7b-eedb20c1ca5e', 'invoice.scheduled', 1796094000000, 'sub-000032', 'sub-000032', 'trx-000033', 'trx-000033-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2bc-74a1-a75b-ce7b398ab08d', '01a2a910-a2bc-74a1-a75b-ce7b398ab08d', 'subscription.created', 1796094000000, 'sub-000008', 'sub-000008', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b9-7e05-af16-16b8c5c535fb', '01a2a910-a2b9-7e05-af16-16b8c5c535fb', 'subscription.updated', 1796094000000, 'sub-000006', 'sub-000006', '', '', 2500000, '', '', 'it ends with its present period', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2d9-7d22-89a6-4522e3424184', 'd71ec672dc5b59bbea6b17af4c44e5f9', 'invoice.paid', 1796094000000, 'sub-000012', 'sub-000012', 'trx-000013', 'trx-000013-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a319-719e-86a2-368df1ffecc6', 'afa75cd74f92ade812d83d5746f13e4b', 'invoice.paid', 1796094000000, 'sub-000029', 'sub-000029', 'trx-000030', '', 2500000, '', '', 'a person marked it paid', 0, 'support', false);
INSERT INTO events VALUES ('01a2a910-a2bc-74bf-8f59-6671615baf0c', '01a2a910-a2bc-74bf-8f59-6671615baf0c', 'access.began', 1796094000000, 'sub-000008', 'sub-000008', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2cc-7ccb-acf0-29443cc409c7', '01a2a910-a2cc-7ccb-acf0-29443cc409c7', 'subscription.paused', 1796094000000, 'sub-000008', 'sub-000008', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a303-7117-9c6c-6dfe96d798fd', '01a2a910-a303-7117-9c6c-6dfe96d798fd', 'subscription.created', 1796094000000, 'sub-000025', 'sub-000025', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2f4-79a7-98a6-185aeacdd55e', '01a2a910-a2f4-79a7-98a6-185aeacdd55e', 'access.began', 1796094000000, 'sub-000020', 'sub-000020', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a300-7e25-ba60-3cbec50afde1', '01a2a910-a300-7e25-ba60-3cbec50afde1', 'invoice.scheduled', 1796094000000, 'sub-000020', 'sub-000020', 'trx-000023', 'trx-000023-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2c0-7100-8d60-7f7b18b39fa3', '01a2a910-a2c0-7100-8d60-7f7b18b39fa3', 'invoice.scheduled', 1796094000000, 'sub-000008', 'sub-000008', 'trx-000009', 'trx-000009-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a31b-7729-8132-501b02e9ad3e', '01a2a910-a31b-7729-8132-501b02e9ad3e', 'subscription.created', 1796094000000, 'sub-000032', 'sub-000032', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b0-74aa-8e2c-06da6d0b97bc', '01a2a910-a2b0-74aa-8e2c-06da6d0b97bc', 'subscription.activated', 1796094000000, 'ayu', 'sub-000002', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a315-75cb-be45-3a6fed3e5d75', '01a2a910-a315-75cb-be45-3a6fed3e5d75', 'invoice.scheduled', 1796094000000, 'sub-000029', 'sub-000029', 'trx-000030', 'trx-000030-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b0-74cb-8436-606276d43518', 'd9fa201c5144d92e29e1504e0f1c279d', 'invoice.paid', 1796094000000, 'ayu', 'sub-000002', 'signup-1', 'signup-1', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a34b-7080-97ee-1d89945822ae', '5183d0b71ea4ba2eddcf1da9093c9cad', 'refund.accepted', 1796094000000, 'sub-000025', 'sub-000025', 'trx-000026', 'accepted', 200000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a333-7ddd-8838-71a48307a2dc', '01a2a910-a333-7ddd-8838-71a48307a2dc', 'flag.raised', 1796094000000, 'sub-000020', 'sub-000020', 'trx-000023', 'trx-000023-1', 0, '', 'held', 'cycle trx-000021 has paid for this period', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a2b0-74e3-9c1c-27ee4f460b37', '01a2a910-a2b0-74e3-9c1c-27ee4f460b37', 'access.began', 1796094000000, 'ayu', 'sub-000002', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a38d-7402-ab2c-379b35a7ff14', '01a2a910-a38d-7402-ab2c-379b35a7ff14', 'subscription.cancelled', 1796097600000, 'sub-000016', 'sub-000016', '', '', 2500000, '', '', 'DANA does not have the subscription', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a3a2-7c0a-b95f-57bfceb5c6ad', '01a2a910-a3a2-7c0a-b95f-57bfceb5c6ad', 'access.began', 1796101200000, 'sub-000037', 'sub-000037', '', '', 0, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a3a2-7bee-960f-f71ffa236d98', '01a2a910-a3a2-7bee-960f-f71ffa236d98', 'subscription.created', 1796101200000, 'sub-000037', 'sub-000037', '', '', 2500000, '', '', '', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a3a0-7f33-a5a5-19667ba11645', '01a2a910-a3a0-7f33-a5a5-19667ba11645', 'flag.dismissed', 1796101200000, 'sub-000032', 'sub-000032', 'trx-000033', 'trx-000033-1', 0, '', 'conflict', 'DANA''s order does not match the invoice', 0, '', false);
INSERT INTO events VALUES ('01a2a910-a3c1-795d-941e-63b8e9c8518e', '01a2a910-a3c1-795d-941e-63b8e9c8518e', 'subscription.created', 1796101200000, 'sub-000039', 'sub-000039', '', '', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3c1-7983-b059-83b6f77587aa', '01a2a910-a3c1-7983-b059-83b6f77587aa', 'access.began', 1796101200000, 'sub-000039', 'sub-000039', '', '', 0, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3c4-70eb-96b1-70ea4e74c060', '01a2a910-a3c4-70eb-96b1-70ea4e74c060', 'invoice.scheduled', 1796101200000, 'sub-000039', 'sub-000039', 'trx-000040', 'trx-000040-1', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3cc-7cc6-9fab-a017fbae52d0', '01a2a910-a3cc-7cc6-9fab-a017fbae52d0', 'invoice.declined', 1796101200000, 'sub-000039', 'sub-000039', 'trx-000040', 'trx-000040-1', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3cc-7cf0-a71e-56e515971e94', '01a2a910-a3cc-7cf0-a71e-56e515971e94', 'invoice.scheduled', 1796101200000, 'sub-000039', 'sub-000039', 'trx-000040', 'trx-000040-2', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3cf-72ff-b939-36f3ba2e2943', '01a2a910-a3cf-72ff-b939-36f3ba2e2943', 'subscription.created', 1796101200000, 'sub-000043', 'sub-000043', '', '', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3cf-7315-b266-e9f16115cabb', '01a2a910-a3cf-7315-b266-e9f16115cabb', 'access.began', 1796101200000, 'sub-000043', 'sub-000043', '', '', 0, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3d1-750a-b218-99ba087a5fdc', '01a2a910-a3d1-750a-b218-99ba087a5fdc', 'invoice.scheduled', 1796101200000, 'sub-000043', 'sub-000043', 'trx-000044', 'trx-000044-1', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3d7-7ba8-99b4-b2ec22ff69e1', '01a2a910-a3d7-7ba8-99b4-b2ec22ff69e1', 'invoice.pending', 1796101200000, 'sub-000043', 'sub-000043', 'trx-000044', 'trx-000044-1', 2500000, 'resend', '', 'dana: CreateScheduledPayment: Post "http://127.0.0.1:37981/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3da-7501-9bc0-22bbea8f4418', '01a2a910-a3da-7501-9bc0-22bbea8f4418', 'subscription.created', 1796101200000, 'sub-000047', 'sub-000047', '', '', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3da-7544-887c-121afd995a22', '01a2a910-a3da-7544-887c-121afd995a22', 'access.began', 1796101200000, 'sub-000047', 'sub-000047', '', '', 0, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3dc-7dc8-9d71-a71912322df1', '01a2a910-a3dc-7dc8-9d71-a71912322df1', 'invoice.scheduled', 1796101200000, 'sub-000047', 'sub-000047', 'trx-000048', 'trx-000048-1', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3df-7078-a519-8c39a8a3914f', '01a2a910-a3df-7078-a519-8c39a8a3914f', 'subscription.created', 1796101200000, 'sub-000050', 'sub-000050', '', '', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3df-709a-805d-c1aaaeb9bf13', '01a2a910-a3df-709a-805d-c1aaaeb9bf13', 'access.began', 1796101200000, 'sub-000050', 'sub-000050', '', '', 0, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3e1-7590-af23-e2e845c76d40', '01a2a910-a3e1-7590-af23-e2e845c76d40', 'invoice.scheduled', 1796101200000, 'sub-000050', 'sub-000050', 'trx-000051', 'trx-000051-1', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3e7-79e0-a227-894db524fdd0', '01a2a910-a3e7-79e0-a227-894db524fdd0', 'invoice.pending', 1796101200000, 'sub-000050', 'sub-000050', 'trx-000051', 'trx-000051-1', 2500000, 'resend', '', 'dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3ec-7101-acb9-4b253153099a', '01a2a910-a3ec-7101-acb9-4b253153099a', 'refund.scheduled', 1796101200000, 'sub-000025', 'sub-000025', 'trx-000026', 'scheduled', 200000, '', '', '', 1796101200000, '', false);
INSERT INTO events VALUES ('01a2a910-a3f4-74ea-989c-f4543e254095', '01a2a910-a3f4-74ea-989c-f4543e254095', 'subscription.created', 1796101200000, 'budi', 'sub-000053', '', '', 2500000, '', '', '', 1796101200000, '', false);
INSERT INTO flags VALUES ('trx-000023', 'sub-000020', 'held', 'trx-000023-1', 'period_paid', 'cycle trx-000021 has paid for this period', 1796094000000, false);
INSERT INTO flags VALUES ('trx-000033', 'sub-000032', 'conflict', 'trx-000033-1', '', 'DANA''s order does not match the invoice', 1796094000000, true);
INSERT INTO gateway VALUES ('dana', 'sandbox', '216600000000000000001', 0, 0, '', '', 0);
INSERT INTO invoices VALUES ('signup-1', 'sub-000002', 'signup-1', 'paid', 'signup-1', 2500000, 0, 'acq-000004', '', '', 1796094000000, 1796094000000, 1796094000000, '{"collected":true,"endFixed":true}', 0, 0, '', 1796094000000, 1827630000000, 0);
INSERT INTO invoices VALUES ('trx-000009', 'sub-000008', 'trx-000009', 'paid', 'trx-000009-1', 2500000, 0, 'acq-000010', '', '', 1796094000000, 1796094000000, 1796094000000, '{"orders":[{"id":"trx-000009-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}', 2, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000013', 'sub-000012', 'trx-000013', 'paid', 'trx-000013-1', 2500000, 0, 'acq-000014', '', '', 1796094000000, 1796094000000, 1796094000000, '{"orders":[{"id":"trx-000013-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}', 2, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000017', 'sub-000016', 'trx-000017', 'paid', 'trx-000017-1', 2500000, 0, 'acq-000018', '', '', 1796094000000, 1796094000000, 1796094000000, '{"orders":[{"id":"trx-000017-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}', 2, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000021', 'sub-000020', 'trx-000021', 'paid', 'trx-000021-1', 2500000, 0, 'acq-000022', '', '', 1796094000000, 1796094000000, 1796094000000, '{"orders":[{"id":"trx-000021-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}', 2, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000030', 'sub-000029', 'trx-000030', 'paid', '', 2500000, 0, '', '', 'a person marked it paid', 1796094000000, 1796094000000, 1796094000000, '{"times":[1796094000000],"endFixed":true}', 1, 0, 'marked_paid', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000023', 'sub-000020', 'trx-000023', 'scheduled', 'trx-000023-1', 2500000, 0, '', 'review', 'cycle trx-000021 has paid for this period', 1796094000000, 1796094000000, 0, '{"times":[1796094000000],"mustCheck":true,"samePeriod":true,"endFixed":true}', 1, 0, 'period_paid', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000033', 'sub-000032', 'trx-000033', 'pending', 'trx-000033-1', 2500000, 0, '', 'query', 'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]', 1796094000000, 1796094000000, 0, '{"orders":[{"id":"trx-000033-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z","taken":true}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"conflict":true,"endFixed":true}', 2, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000026', 'sub-000025', 'trx-000026', 'paid', 'trx-000026-1', 2500000, 200000, 'acq-000027', '', '', 1796094000000, 1796094000000, 1796094000000, '{"orders":[{"id":"trx-000026-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T03:00:00Z","unansweredAt":"2026-12-01T03:00:00Z"}],"triedAt":"2026-12-01T03:00:00Z","times":[1796094000000],"endFixed":true}', 3, 0, '', 1796094000000, 1798772400000, 0);
INSERT INTO invoices VALUES ('trx-000040', 'sub-000039', 'trx-000040', 'scheduled', 'trx-000040-2', 2500000, 0, '', 'check_funds', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1796101200000, 1796144400000, 0, '{"orders":[{"id":"trx-000040-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","ended":true}],"retries":1,"times":[1796101200000],"endFixed":true}', 2, 1796144400000, '', 1796101200000, 1798779600000, 0);
INSERT INTO invoices VALUES ('trx-000044', 'sub-000043', 'trx-000044', 'pending', 'trx-000044-1', 2500000, 0, '', 'resend', 'dana: CreateScheduledPayment: Post "http://127.0.0.1:37981/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]', 1796101200000, 1796101200000, 0, '{"orders":[{"id":"trx-000044-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","unansweredAt":"2026-12-01T05:00:00Z"}],"triedAt":"2026-12-01T05:00:00Z","times":[1796101200000],"mustCheck":true,"endFixed":true}', 2, 1796101227765, '', 1796101200000, 1798779600000, 1796101227765);
INSERT INTO invoices VALUES ('trx-000048', 'sub-000047', 'trx-000048', 'scheduled', 'trx-000048-1', 2500000, 0, '', '', '', 1796101200000, 1796187600000, 0, '{"times":[1796187600000],"endFixed":true}', 0, 1796187600000, '', 1796187600000, 1798866000000, 0);
INSERT INTO invoices VALUES ('trx-000051', 'sub-000050', 'trx-000051', 'pending', 'trx-000051-1', 2500000, 0, '', 'resend', 'dana: CreateScheduledPayment: HTTP 503: unreadable reply: it is not JSON [pending, money may have moved: send the same request again later]', 1796101200000, 1796101200000, 0, '{"orders":[{"id":"trx-000051-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-01T05:00:00Z","unansweredAt":"2026-12-01T05:00:00Z"}],"triedAt":"2026-12-01T05:00:00Z","times":[1796101200000],"mustCheck":true,"endFixed":true}', 2, 1796101228753, '', 1796101200000, 1798779600000, 1796101228753);
INSERT INTO refunds VALUES ('accepted', 'sub-000025', 'trx-000026', 'acq-000027', 200000, '', 'accepted', '', 1796094000000, 1796094000000, 0, '', 'ref-000035', 1796094000000, 0);
INSERT INTO refunds VALUES ('scheduled', 'sub-000025', 'trx-000026', 'acq-000027', 200000, '', 'scheduled', '', 1796101200000, 0, 1796101200000, '', '', 0, 1796101200000);
INSERT INTO river_job VALUES (44, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.959895+00', NULL, '2026-12-24 17:19:57.724812+00', 1, '{"at": 1796101227765, "id": "sub-000043", "cycle": "trx-000044", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x50e9ed5cd015610e0bd01a9f1c18d7f5ccbbae5e6ed9488476e16501062477a6', B'11110001');
INSERT INTO river_job VALUES (45, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.959895+00', NULL, '2026-12-24 17:19:58.712827+00', 1, '{"at": 1796101228753, "id": "sub-000050", "cycle": "trx-000051", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xcc1c7fe32319ff9bae9881b84d1f8f4b9859b315f53540a0daa67488fac0c673', B'11110001');
INSERT INTO river_job VALUES (46, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.959895+00', NULL, '2026-12-25 05:19:29.959829+00', 1, '{"at": 1796144400000, "id": "sub-000039", "cycle": "trx-000040", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xd5256e8d83171eab64658d8478ba7946e2258e1ad045b676c88f208d3ebe499d', B'11110001');
INSERT INTO river_job VALUES (47, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.959895+00', NULL, '2026-12-25 17:19:29.95983+00', 1, '{"at": 1796187600000, "id": "sub-000047", "cycle": "trx-000048", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xf462149a03461dbe3078469fdb8d689eb9b7f651b5b35cba1190803c407b9c6e', B'11110001');
INSERT INTO river_job VALUES (48, 'available', 0, 3, NULL, '2026-12-24 17:19:29.9626+00', NULL, '2026-12-24 17:19:29.9626+00', 1, '{"at": 1796101200000, "id": "scheduled", "table": "refunds"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x0abeb110dd7a64a36795072cfa99a55d13342f032850e74c79d8a8da09628fb3', B'11110001');
INSERT INTO river_job VALUES (49, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 17:19:59.964476+00', 1, '{"at": 1796101230000, "id": "sub-000053", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x89831d7cd2dae8b31ea093c635316e888b9fad33a94fbafdb05f4a7f867ca73e', B'11110001');
INSERT INTO river_job VALUES (50, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 17:50:02.334476+00', 1, '{"at": 1796103032370, "id": "sub-000039", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x513b5432dd55ab1285b3f7d1ec84f2d7a36a007024f30619750ff6f447c5b7f6', B'11110001');
INSERT INTO river_job VALUES (51, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 18:19:29.964478+00', 1, '{"at": 1796104800000, "id": "sub-000037", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x8656b112715d6fd69a293d07596e263d216091a2e9f96d1e7e5e6aee9167ed16', B'11110001');
INSERT INTO river_job VALUES (52, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 19:32:36.033479+00', 1, '{"at": 1796109186069, "id": "sub-000020", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x2f446d40c93ca42168ad925dcab6549f874b764509ed0e827a4568794569b6e5', B'11110001');
INSERT INTO river_job VALUES (53, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 21:11:43.291479+00', 1, '{"at": 1796115133327, "id": "sub-000025", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xe43abf39fd3ad6962f84bc676b3633ac9392ab9c4747d9abca05c60282d07a53', B'11110001');
INSERT INTO river_job VALUES (54, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 22:00:02.42448+00', 1, '{"at": 1796118032460, "id": "sub-000047", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xbacdd412d5a067c987428fc9f71b5522194865417473c0879b5d1e17b2e152eb', B'11110001');
INSERT INTO river_job VALUES (55, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-24 22:41:49.01448+00', 1, '{"at": 1796120539050, "id": "sub-000050", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x35ea8b0341c494d830a9a2ded048798de730f671c730dd71255f095fda9c9cbe', B'11110001');
INSERT INTO river_job VALUES (56, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 01:57:44.932481+00', 1, '{"at": 1796132294968, "id": "sub-000043", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xb5205935960739f62d272d423db775625d8da42156b6d52750cac629c97069a7', B'11110001');
INSERT INTO river_job VALUES (57, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 02:47:57.231481+00', 1, '{"at": 1796135307267, "id": "sub-000029", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x26b97159b9f0b44d5b79b55463030ce34fc9a963aeed49181996fe55731c09ea', B'11110001');
INSERT INTO river_job VALUES (58, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 04:47:14.222482+00', 1, '{"at": 1796142464258, "id": "sub-000002", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x87c585db63dd85d5af83103e34c5c71fef92e6767aa4096f48612e0bd84e5834', B'11110001');
INSERT INTO river_job VALUES (59, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 05:09:35.601482+00', 1, '{"at": 1796143805637, "id": "sub-000006", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xec8a0dfe3763b22222f2eb6b4c7cc47cad0ae69e1c7e5b8c8eba301d0065f8cc', B'11110001');
INSERT INTO river_job VALUES (60, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 07:50:07.017483+00', 1, '{"at": 1796153437053, "id": "sub-000032", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x8a0607ec2539125b036704d60df4d7117848c28f8b8440467aaa02870f20a5ba', B'11110001');
INSERT INTO river_job VALUES (61, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 15:19:29.964483+00', 1, '{"at": 1796180400000, "id": "sub-000012", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x3f89e36bf819b0566f6f844ac959afe52b5f5ba0df3aa0bf500401477e92959d', B'11110001');
INSERT INTO river_job VALUES (62, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 16:19:29.964484+00', 1, '{"at": 1796184000000, "id": "sub-000016", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x8fa09bd26d69129e792a3ef21cf409af9063dda1ae0d683a08a0c4e637814bd3', B'11110001');
INSERT INTO river_job VALUES (63, 'scheduled', 0, 3, NULL, '2026-12-24 17:19:29.964601+00', NULL, '2026-12-25 16:54:31.139484+00', 1, '{"at": 1796186101175, "id": "sub-000008", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x49fa1af8b3598a8e19f2c5bb868449ff4957afaf34219f4232d5bb3fc4e62269', B'11110001');
INSERT INTO river_migration VALUES ('main', 1, '2026-12-24 17:19:29.259332+00');
INSERT INTO river_migration VALUES ('main', 2, '2026-12-24 17:19:29.267349+00');
INSERT INTO river_migration VALUES ('main', 3, '2026-12-24 17:19:29.292239+00');
INSERT INTO river_migration VALUES ('main', 4, '2026-12-24 17:19:29.298173+00');
INSERT INTO river_migration VALUES ('main', 5, '2026-12-24 17:19:29.306469+00');
INSERT INTO river_migration VALUES ('main', 6, '2026-12-24 17:19:29.323492+00');
INSERT INTO river_migration VALUES ('main', 7, '2026-12-24 17:19:29.331004+00');
INSERT INTO river_migration VALUES ('main', 8, '2026-12-24 17:19:29.34251+00');
INSERT INTO subscriptions VALUES ('sub-000002', 'ayu', 'signup-1', 'Gold plan', 2500000, 2500000, 2500000, false, 'active', 1796094000000, 'http://127.0.0.1:37981/simulator/checkout?subscriptionId=sub-000002&merchantId=216600000000000000001&ott=', 0, '{"read":true}', 0, 1796142464258, 'gold', 'MONTHLY', 12, 3, 1827630000000, 1796142464258, 0, 0, 1827889200000, '{"activatedAt":"2026-12-01T03:00:00Z","accessAnnounced":true,"renews":true,"nextRenewal":"2027-12-01T03:00:00Z"}', 2);
INSERT INTO subscriptions VALUES ('sub-000006', 'sub-000006', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796094000000, '', 0, '{}', 0, 1796143805637, '', 'MONTHLY', 1, 0, 1796266800000, 1796143805637, 0, 0, 1796266800000, '{"importedThrough":"2026-12-03T03:00:00Z","ending":true,"accessAnnounced":true}', 2);
INSERT INTO subscriptions VALUES ('sub-000012', 'sub-000012', '', 'Gold plan', 2500000, 0, 0, false, 'cancelled', 1796094000000, '', 0, '{}', 0, 1796180400000, '', 'MONTHLY', 1, 0, 1798772400000, 1796180400000, 0, 0, 1798772400000, '{"assumedSince":"2026-12-01T03:00:00Z","removed":true,"accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}', 6);
INSERT INTO subscriptions VALUES ('sub-000020', 'sub-000020', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796094000000, '', 0, '{}', 0, 1796109186069, '', 'MONTHLY', 1, 0, 1798772400000, 1796109186069, 0, 0, 1799031600000, '{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}', 6);
INSERT INTO subscriptions VALUES ('sub-000008', 'sub-000008', '', 'Gold plan', 2500000, 0, 0, false, 'paused', 1796094000000, '', 0, '{"read":true,"readAt":"2026-12-01T04:35:01.175Z","pausedAt":"2026-12-01T03:00:00Z"}', 0, 1796186101175, '', 'MONTHLY', 1, 0, 1798772400000, 1796186101175, 0, 0, 1798772400000, '{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}', 6);
INSERT INTO subscriptions VALUES ('sub-000032', 'sub-000032', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796094000000, '', 0, '{}', 0, 1796153437053, '', 'MONTHLY', 1, 0, 0, 1796153437053, 0, 0, 1796353200000, '{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T03:00:00Z"}', 4);
INSERT INTO subscriptions VALUES ('sub-000029', 'sub-000029', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796094000000, '', 0, '{"read":true,"readAt":"2026-12-01T03:00:30Z"}', 0, 1796135307267, '', 'MONTHLY', 1, 0, 1798772400000, 1796135307267, 0, 0, 1799031600000, '{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}', 4);
INSERT INTO subscriptions VALUES ('sub-000016', 'sub-000016', '', 'Gold plan', 2500000, 0, 0, false, 'ended', 1796094000000, '', 0, '{"read":true,"readAt":"2026-12-01T04:00:00Z"}', 0, 1796184000000, '', 'MONTHLY', 1, 0, 1798772400000, 1796184000000, 0, 0, 1798772400000, '{"assumedSince":"2026-12-01T03:00:00Z","formerState":"active","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z"}', 7);
INSERT INTO subscriptions VALUES ('sub-000037', 'sub-000037', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796101200000, '', 0, '{}', 0, 1796104800000, '', 'MONTHLY', 1, 0, 0, 1796104800000, 0, 1796101200000, 1798779600000, '{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2027-01-01T05:00:00Z","awaitsFirstCycle":true,"renews":true}', 3);
INSERT INTO subscriptions VALUES ('sub-000039', 'sub-000039', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796101200000, '', 0, '{}', 0, 1796103032370, '', 'MONTHLY', 1, 0, 0, 1796103032370, 0, 0, 1796166000000, '{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"nextRenewal":"2027-01-01T05:00:00Z","unpaid":"trx-000040"}', 4);
INSERT INTO subscriptions VALUES ('sub-000043', 'sub-000043', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796101200000, '', 0, '{}', 0, 1796132294968, '', 'MONTHLY', 1, 0, 0, 1796132294968, 0, 0, 1796122800000, '{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T05:00:00Z"}', 4);
INSERT INTO subscriptions VALUES ('sub-000047', 'sub-000047', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796101200000, '', 0, '{}', 0, 1796118032460, '', 'MONTHLY', 1, 0, 0, 1796118032460, 0, 0, 1796209200000, '{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-02T05:00:00Z","renews":true,"nextRenewal":"2026-12-02T05:00:00Z"}', 2);
INSERT INTO subscriptions VALUES ('sub-000050', 'sub-000050', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796101200000, '', 0, '{}', 0, 1796120539050, '', 'MONTHLY', 1, 0, 0, 1796120539050, 0, 0, 1796122800000, '{"assumedSince":"2026-12-01T05:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T05:00:00Z","renews":true,"renewalPending":true,"nextRenewal":"2027-01-01T05:00:00Z"}', 4);
INSERT INTO subscriptions VALUES ('sub-000025', 'sub-000025', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1796094000000, '', 0, '{}', 0, 1796115133327, '', 'MONTHLY', 1, 0, 1798772400000, 1796115133327, 0, 0, 1796122800000, '{"assumedSince":"2026-12-01T03:00:00Z","accessAnnounced":true,"assumedThrough":"2026-12-01T03:00:00Z","renews":true,"nextRenewal":"2027-01-01T03:00:00Z"}', 8);
INSERT INTO subscriptions VALUES ('sub-000053', 'budi', 'signup-2', 'Gold plan', 2500000, 2500000, 2500000, false, 'pending', 1796101200000, 'http://127.0.0.1:37981/simulator/checkout?subscriptionId=sub-000053&merchantId=216600000000000000001&ott=', 1796101200000, '{"read":true}', 0, 1796101230000, '', 'MONTHLY', 1, 0, 0, 1796101230000, 0, 0, 0, '{}', 1);
INSERT INTO versions VALUES (1);
INSERT INTO versions VALUES (2);
INSERT INTO versions VALUES (3);
SELECT pg_catalog.setval('river_job_id_seq', 63, true);
SELECT pg_catalog.setval('river_notification_id_seq', 1, false);
ALTER TABLE ONLY customers
    ADD CONSTRAINT customers_pkey PRIMARY KEY (id);
ALTER TABLE ONLY events
    ADD CONSTRAINT events_pkey PRIMARY KEY ("position");
ALTER TABLE ONLY flags
    ADD CONSTRAINT flags_key PRIMARY KEY (transaction_id, subscription_id, kind, order_id, code);
ALTER TABLE ONLY gateway
    ADD CONSTRAINT gateway_pkey PRIMARY KEY (id);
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
CREATE INDEX events_cycle ON events USING btree (transaction_id);
CREATE INDEX events_declined ON events USING btree (happened_at) WHERE (type = 'invoice.declined'::text);
CREATE INDEX events_subscription ON events USING btree (subscription_id);
CREATE INDEX events_wake ON events USING btree (wake_at, "position") WHERE (wake_at > 0);
CREATE INDEX flags_open ON flags USING btree (transaction_id, subscription_id, kind, order_id, code) WHERE (NOT dismissed);
CREATE INDEX flags_open_raised ON flags USING btree (raised_at, transaction_id, subscription_id, kind, order_id, code) WHERE (NOT dismissed);
CREATE INDEX flags_order ON flags USING btree (order_id);
CREATE INDEX flags_subscription ON flags USING btree (subscription_id);
CREATE INDEX invoices_created ON invoices USING btree (created_at, transaction_id, subscription_id);
CREATE INDEX invoices_paid ON invoices USING btree (paid_at, transaction_id, subscription_id) WHERE (paid_at > 0);
CREATE INDEX invoices_paid_order ON invoices USING btree (order_id) WHERE (paid_at > 0);
CREATE INDEX invoices_payment ON invoices USING btree (acquirement_id) WHERE (acquirement_id <> ''::text);
CREATE INDEX invoices_subscription ON invoices USING btree (subscription_id);
CREATE INDEX invoices_unpaid ON invoices USING btree (state, transaction_id, subscription_id) WHERE (state <> 'paid'::text);
CREATE INDEX invoices_unpaid_created ON invoices USING btree (state, created_at, transaction_id, subscription_id) WHERE (state <> 'paid'::text);
CREATE INDEX invoices_wake ON invoices USING btree (wake_at, subscription_id, transaction_id) WHERE (wake_at > 0);
CREATE INDEX refunds_accepted ON refunds USING btree (accepted_at, id) WHERE (accepted_at > 0);
CREATE INDEX refunds_created ON refunds USING btree (created_at, id);
CREATE INDEX refunds_cycle ON refunds USING btree (transaction_id);
CREATE INDEX refunds_dana ON refunds USING btree (refund_id) WHERE (refund_id <> ''::text);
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
CREATE INDEX subscriptions_created ON subscriptions USING btree (created_at, id);
CREATE INDEX subscriptions_customer ON subscriptions USING btree (customer_id);
CREATE INDEX subscriptions_review ON subscriptions USING btree (review_at, id) WHERE (review_at > 0);
CREATE INDEX subscriptions_signup ON subscriptions USING btree (signup_id);
CREATE INDEX subscriptions_state ON subscriptions USING btree (state, id);
CREATE INDEX subscriptions_state_created ON subscriptions USING btree (state, created_at, id);
CREATE INDEX subscriptions_wake ON subscriptions USING btree (wake_at, id) WHERE (wake_at > 0);
ALTER TABLE ONLY invoices
    ADD CONSTRAINT invoices_subscription_id_fkey FOREIGN KEY (subscription_id) REFERENCES subscriptions(id);
ALTER TABLE ONLY refunds
    ADD CONSTRAINT refunds_transaction_id_subscription_id_fkey FOREIGN KEY (transaction_id, subscription_id) REFERENCES invoices(transaction_id, subscription_id);
ALTER TABLE ONLY subscriptions
    ADD CONSTRAINT subscriptions_customer_id_fkey FOREIGN KEY (customer_id) REFERENCES customers(id);
