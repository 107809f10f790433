-- Version 1 of the engine's tables, with every kind of row, as the second release wrote
-- them. Past jobs and most delivered events are left out. Never change it.
-- time 1797303600000
-- wallet quarterly sub-000002 access-SUCZUS3FQJOPFMWJPWVEEBAWW2
-- cycle trx-000003
-- charge trx-000003-1 25000 acq-000004
-- cycle trx-000029
-- charge trx-000029-1 25000 acq-000030
-- wallet monthly sub-000006 access-ZA4FZO5F3YV6Y26COCMMC4ZQA7
-- cycle trx-000007
-- charge signup-monthly 25000 acq-000008
-- cycle trx-000015
-- charge trx-000015-1 25000 acq-000016
-- cycle trx-000031
-- charge trx-000031-1 25000 acq-000032
-- wallet imported sub-000010 access-DS2ZL6PBJ6CGWU76FDXOYDHUVM
-- wallet twoMonthsOld sub-000012 access-WD52RIFYFV2B3MD255RMY6X37C
-- cycle trx-000013
-- charge signup-twoMonthsOld 25000 acq-000014
-- wallet static sub-000018 access-K7WX3J3LS3UAXY3ZHDLDSIN676
-- cycle trx-000019
-- charge signup-static 25000 acq-000020
-- cycle trx-000033
-- charge trx-000033 25000 acq-000034
-- wallet paused sub-000022 access-OZDHNZQSPR7R2IMHDC5RWTKBFU
-- cycle trx-000023
-- charge trx-000023-1 25000 acq-000024
-- cycle trx-000035
-- wallet fiveWeeksOld sub-000026 access-CDV2LUMIBVAQIZAFVJMFFYFB6Q
-- cycle trx-000027
-- charge signup-fiveWeeksOld 25000 acq-000028
-- wallet tenDaysOld sub-000037 access-ELMSV2ND6WSC5O3BGPAZHXEKMB
-- cycle trx-000038
-- charge signup-tenDaysOld 25000 acq-000039
-- wallet ended sub-000041 access-2TKAWVZZ7TEFEBCRRXCGRLCSB5
-- cycle trx-000042
-- cycle trx-000043
-- removed
-- wallet failed sub-000045 access-CCDGNSE3VTX4F4KAKOXOYU2HYR
-- cycle trx-000046
-- wallet conflict sub-000048 access-OMZXGAYK6AWTHMBF5SNJYVZGZS
-- cycle trx-000049
-- charge trx-000049-1 20000 acq-000050
-- wallet noTime sub-000052 access-R5FAWMVZAADZDS2VWYBTMK5DY4
-- cycle trx-000053
-- charge trx-000053-1 25000 acq-000087
-- wallet farTime sub-000055 access-WLYXD2PBRYRUSQXYID6U6SVIVM
-- cycle trx-000056
-- wallet lost sub-000058 access-4HTQBSQEOCWRUWF4JUB2P5WZ22
-- cycle trx-000059
-- wallet unknown sub-000061 access-PTJ3OFOBA7LWSR3GMWFFXE2I5G
-- cycle trx-000062
-- wallet noPayment sub-000064 access-VKUG72ZFELJY4FS5WUF4ISGS7J
-- cycle trx-000065
-- wallet markedPaid sub-000067 access-25YJRDWMODV5O27NNZWBECIYHC
-- cycle trx-000068
-- wallet free sub-000070 access-4AFC2I3DFQ2BQVSWPPVCYCXQUI
-- cycle trx-000071
-- wallet paidElsewhere sub-000073 access-RW2XJLTGF2WQKP27VIG2ENMQFM
-- cycle trx-000074
-- charge support-1 25000 acq-000075
-- wallet otherAmount sub-000077 access-3QN6OYVKTXXRCUMUHCFNMHVMXV
-- cycle trx-000078
-- charge trx-000078-1 20000 acq-000079
-- wallet paidLate sub-000081 access-7Z432A33KFPLEXORQRD6KJ5NNJ
-- cycle trx-000082
-- charge trx-000082-1 25000 acq-000083
-- wallet paidTwice sub-000085 access-YCURAUBGAG6ON2CG52SH5JGSH4
-- cycle trx-000086
-- charge trx-000086-1 25000 acq-000088
-- charge support-2 25000 acq-000089
-- wallet wrongNotice sub-000091 access-HYR7US5QJ7EMSCJLUZ6VMCIK4N
-- cycle trx-000092
-- charge trx-000092-1 25000 acq-000093
-- wallet unbound sub-000095 access-R5427QISFHQZXHCT2G423OXVR6
-- cycle trx-000096
-- charge signup-unbound 25000 acq-000097
-- cycle trx-000098
-- charge trx-000098 25000 acq-000099
-- wallet refunded sub-000101 access-7CRXWNJJQPD6LP5CEE3NOA6AR2
-- cycle trx-000102
-- charge trx-000102-1 25000 acq-000103
-- refund accepted 2000 ref-000104
-- refund pending 2000 ref-000114
-- wallet unsent sub-000106 access-HLJNVFR25CTKQB52KNMXUVANKU
-- cycle trx-000107
-- wallet notRemoved sub-000109 access-RSYNQL356RQNLFH7OCD7GUFI7T
-- cycle trx-000110
-- charge trx-000110-1 25000 acq-000111
-- wallet refreshFailing sub-000113 access-WUNT4FC24WGU5U3NCMILNVHAYB refresh-K2QKCQAPDUSOQFL6Y3PQHZRGNP
-- wallet declined sub-000116 access-QFIFQPAT754PVCAWCI2NNKZRAE
-- cycle trx-000117
-- decline trx-000117-1 25000 acq-000118
-- wallet charged sub-000120 access-DUC7CDWBOG4GPLUQHB764PZM2X
-- cycle trx-000121
-- charge trx-000121-1 25000 acq-000122
-- wallet future sub-000124 access-M3S2W6LXGD567NJTROJNSHOULV
-- cycle trx-000125
-- wallet refreshDue sub-000127 access-CLVNNROPVKRPEQRTCBZX4UOVO5 refresh-3DLRB4IDKAX3SBYMKL765HBZV3
-- wallet checkingOut sub-000129 access-RL5EI5KB4L32N6V5VNQJGEPDLD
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
    saved_hash text DEFAULT ''::text NOT NULL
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
INSERT INTO customers VALUES ('sub-000002', 'plain', '{"accessToken":"access-SUCZUS3FQJOPFMWJPWVEEBAWW2"}', 'd91b2654ef6530154b5f1bd225b9ab00c7f708ec1fe294f03c22d959e6e359eb', 0, false, 0, 0, 0, '1959af9066b957ecd7e2225aca191d930d02d437d852f07081a44c6aab155797');
INSERT INTO customers VALUES ('monthly', 'plain', '{"accessToken":"access-ZA4FZO5F3YV6Y26COCMMC4ZQA7"}', 'df33e6b97fdfa0d9ff043b0b77e3975927a0db4853ba5e0398ff330837489487', 0, false, 0, 0, 0, 'b7cffe633d4ff6808c5621dfe6cab8b93e6a29a091f65296577d03b04cc4f8e8');
INSERT INTO customers VALUES ('sub-000010', 'plain', '{"accessToken":"access-DS2ZL6PBJ6CGWU76FDXOYDHUVM"}', 'f0386ae44b9d4ae4191cd23863735abdea5d71643282b1008321e2e5d88273a6', 0, false, 0, 0, 0, '56c66766b38fbf42a1f351354f59d808f2abf061b9e9d5c6b4e0bd09ead90c84');
INSERT INTO customers VALUES ('twoMonthsOld', 'plain', '{"accessToken":"access-WD52RIFYFV2B3MD255RMY6X37C"}', '800c6398612492b0f893f880c2f4127fbfe4bb7aa839231ab964a9788a6623c8', 0, false, 0, 0, 0, '7138b05837a84bfc5a8817b1640af4dfe760d215f2b371c33bd51be5e4783a9f');
INSERT INTO customers VALUES ('static', 'plain', '{"accessToken":"access-K7WX3J3LS3UAXY3ZHDLDSIN676"}', '2e396a453e985ff54e202af40b2c6bc42782b644b88b38543ad60f9f2575fea1', 0, false, 0, 0, 0, '646ebc57ead2a2869540282ee0d340b3f9c4845f98c8ab2804eaf0624a028c6a');
INSERT INTO customers VALUES ('sub-000022', 'plain', '{"accessToken":"access-OZDHNZQSPR7R2IMHDC5RWTKBFU"}', 'ff0ddf3807465f2407c2426e0afb208cbb1ff28b1bbd942fcbae218304622b9e', 0, false, 0, 0, 0, '3bfeb6d7b19aa4f89f18a18fece5f4c1f393ced9aa5843e3925ac690af468b3a');
INSERT INTO customers VALUES ('fiveWeeksOld', 'plain', '{"accessToken":"access-CDV2LUMIBVAQIZAFVJMFFYFB6Q"}', '9be28a87477c7dfade6e5b8a5c8652432876679aa71109fc5a27ee7b94d5430c', 0, false, 0, 0, 0, '2b147f52f3a2f02c34d4a875fe701c416b05042c32cc99c676f3e9ca6631f8c4');
INSERT INTO customers VALUES ('tenDaysOld', 'plain', '{"accessToken":"access-ELMSV2ND6WSC5O3BGPAZHXEKMB"}', '2aeb5dd0075b85d57687aeeafcd5e9399dabc05e03cab864d7eec6f506acb360', 0, false, 0, 0, 0, '4f6667673fcf0cc93de74b8c91c168f89eca4f93d8c814e10f544d9ea67442ce');
INSERT INTO customers VALUES ('sub-000041', 'plain', '{"accessToken":"access-2TKAWVZZ7TEFEBCRRXCGRLCSB5"}', '9912ffb1e23c3b09f476fbc896d56c3ab283d675d6bc4412c457e71a24efe7ab', 0, false, 0, 0, 0, '7a218d29490ae5495f696c1e725164144d7d0e2a3467c7c17eeeba1a602105ba');
INSERT INTO customers VALUES ('sub-000045', 'plain', '{"accessToken":"access-CCDGNSE3VTX4F4KAKOXOYU2HYR"}', '1856b3673f5b8d3eaba5393add98005afc5aec6d039776ec2d0a21027ca45d91', 0, false, 0, 0, 0, 'a502d477e590040ade0fee1d2e14e9031c5589760d38b31c9d2313c7f04129ca');
INSERT INTO customers VALUES ('sub-000048', 'plain', '{"accessToken":"access-OMZXGAYK6AWTHMBF5SNJYVZGZS"}', '5a5630aa8993e0d01f660dd2a92a5c162b577cf55f9bd6e0d9ca1f1504b5babe', 0, false, 0, 0, 0, '4e9e7aa74df61fc2fac97aabae5a7e7caa8ad5754761368bd62a6b9309522371');
INSERT INTO customers VALUES ('sub-000052', 'plain', '{"accessToken":"access-R5FAWMVZAADZDS2VWYBTMK5DY4"}', '709081ff5a5cca60915af959788520a7ec440d23878dc405ac09cdbea64e4d02', 0, false, 0, 0, 0, '1da90d6ed3660bd78511a19fa7543465f2a9208c1b42fb85a6080ce67a2e83b3');
INSERT INTO customers VALUES ('sub-000055', 'plain', '{"accessToken":"access-WLYXD2PBRYRUSQXYID6U6SVIVM"}', '32e7cc79881fd13f2adf7d44468ca20c57913c64ea561defa7d2e4bfbcc9062c', 0, false, 0, 0, 0, 'a9f275f42d33bfbc83a12707704709c3432f2316d74736b83563a35d001c3253');
INSERT INTO customers VALUES ('sub-000058', 'plain', '{"accessToken":"access-4HTQBSQEOCWRUWF4JUB2P5WZ22"}', '41b2c96013fe2845f8b3a06fa134527cea868b8d63b37d6311903023c6138d14', 0, false, 0, 0, 0, 'c8bca4e5c1c8b7c4b1c04abeccc244600841799cfaea6a8180d7e582bbe93396');
INSERT INTO customers VALUES ('sub-000064', 'plain', '{"accessToken":"access-VKUG72ZFELJY4FS5WUF4ISGS7J"}', '2e24d3e0cdcdc2cc09a249da2ffc05f59dd774b13aab7b0300b4a4b330156292', 0, false, 0, 0, 0, '43d0a2db97077b7c613911b52c3bf1a6a45a4b69c1c01e9843023978a531acdf');
INSERT INTO customers VALUES ('sub-000067', 'plain', '{"accessToken":"access-25YJRDWMODV5O27NNZWBECIYHC"}', '8822618ecd3ec2c56b22e30d1b5f2eaf146b7711d1701097b84d3703e6024089', 0, false, 0, 0, 0, '5ac8e89f8482fed6f74dad96bbdbbd1fae0d00508ddbd5c13261f5b088948015');
INSERT INTO customers VALUES ('sub-000070', 'plain', '{"accessToken":"access-4AFC2I3DFQ2BQVSWPPVCYCXQUI"}', 'ba501905e03e416116c9164f1d47a4319bcaed4cf623ca0182e3852fecf08efd', 0, false, 0, 0, 0, '92a92cc69e5b78f4b3a5e076213a46f46ff470861564a5bf4e2d74f6c85b67fc');
INSERT INTO customers VALUES ('sub-000073', 'plain', '{"accessToken":"access-RW2XJLTGF2WQKP27VIG2ENMQFM"}', '59b48b0f50ea7a76fa5483b68c54911696ec012e3a69920f79d9441cfe286216', 0, false, 0, 0, 0, '5c82c778fe0d02be2ad8e96500d9dd1ff9d83c773bb0eb73a8a4174027a13316');
INSERT INTO customers VALUES ('sub-000077', 'plain', '{"accessToken":"access-3QN6OYVKTXXRCUMUHCFNMHVMXV"}', '894e80049344abce59ecb9bb60b9372b49b846a981176649ba47b62de09385f3', 0, false, 0, 0, 0, '6600c4c8d4eb18d504571943013a1d4d1d1fdaa7f16008683ac5c8a67a8c2c0f');
INSERT INTO customers VALUES ('sub-000081', 'plain', '{"accessToken":"access-7Z432A33KFPLEXORQRD6KJ5NNJ"}', '8d2949f48573efc9e93a6cacf393beaaf7d0b2cb660da9dd2b60da0603029846', 0, false, 0, 0, 0, '822a39c10fd4b17923b7d77716607a6e27a10f08bd36539a0b76cf28ab410b2d');
INSERT INTO customers VALUES ('sub-000085', 'plain', '{"accessToken":"access-YCURAUBGAG6ON2CG52SH5JGSH4"}', 'cde73df6444d73f63ae9d86e137c744d8ae4b4f681e97474ba2f06a859d4bbed', 0, false, 0, 0, 0, '166e571ea7dbf359109b437a0063bd8424bd7aa6bf27a7cacbd02b46a7e5e609');
INSERT INTO customers VALUES ('sub-000091', 'plain', '{"accessToken":"access-HYR7US5QJ7EMSCJLUZ6VMCIK4N"}', '3ab55c648552fea192ae967964c0c808aee5c80699b068bf96aa37e2ba9b3c0f', 0, false, 0, 0, 0, '792c5ed1b5ee871dbcbd9657d99dc57506ef36dbd18800fc756b2cd284962634');
INSERT INTO customers VALUES ('unbound', '', '', '', 0, true, 0, 0, 0, '18c85faf2f871008f39006fa433b8186d9d19188cb6421456271668bde9eb0ba');
INSERT INTO customers VALUES ('sub-000101', 'plain', '{"accessToken":"access-7CRXWNJJQPD6LP5CEE3NOA6AR2"}', 'aabb47de07705ee279e6d342f1c5970002b0f720c640ab6a825852af70f27ed3', 0, false, 0, 0, 0, '4dd45612762f4549d747485c86800330b0582100010d2bc52526d9d405d9ca36');
INSERT INTO customers VALUES ('sub-000106', 'plain', '{"accessToken":"access-HLJNVFR25CTKQB52KNMXUVANKU"}', 'fd8ec10c943ae145b1dae2b2582a961a9339a1d85d9e6fea581737cea160e72b', 0, false, 0, 0, 0, 'caff32b6bc6d07a11db7e5bd41b0619a0732a5e2d96d3570e3980d75bb009d4b');
INSERT INTO customers VALUES ('sub-000109', 'plain', '{"accessToken":"access-RSYNQL356RQNLFH7OCD7GUFI7T"}', '25ef3d0cc34a03cd9fede8fbdf7115b2ea700a9a1890a7b8973926bea0608cd7', 0, false, 0, 0, 0, 'b1ff6f1f23b582ad71f9858c4c7ca5445747621981bb2a9d8a0011035a006b20');
INSERT INTO customers VALUES ('sub-000113', 'plain', '{"accessToken":"access-WUNT4FC24WGU5U3NCMILNVHAYB","refreshToken":"refresh-K2QKCQAPDUSOQFL6Y3PQHZRGNP","accessTokenExpiryTime":"2026-12-14T20:20:00Z","refreshTokenExpiryTime":"2028-01-18T20:00:00Z","tokenType":"Bearer","publicUserId":"user-000112"}', 'e3d3973cddfa7d37f0c513a6a16968e13146522868931bdfcafc18ae4f0ce839', 1797279600000, false, 0, 1797279600000, 1797307140000, '033fd4d0c105d74db3f8235a92b579ee0afc305856fc3892308c5a572981237f');
INSERT INTO customers VALUES ('sub-000116', 'plain', '{"accessToken":"access-QFIFQPAT754PVCAWCI2NNKZRAE"}', 'aae71d626b5d8a7776ebe8a9b60787e91bd07e433df6b281188973821dfb2edb', 0, false, 0, 0, 0, '0c7aff2486fcf03ff6e57033232d2afd65db861ed782064a1ce3ac52fd028fc2');
INSERT INTO customers VALUES ('sub-000120', 'plain', '{"accessToken":"access-DUC7CDWBOG4GPLUQHB764PZM2X"}', 'f609390df7ec31a2b82cb59a64d925acea76380b8c2028cd9d44087c062bae26', 0, false, 0, 0, 0, '6ac886211d8401922fc243e927f72c22f0bf751590b2ef0a98c9a5027caa07cf');
INSERT INTO customers VALUES ('sub-000124', 'plain', '{"accessToken":"access-M3S2W6LXGD567NJTROJNSHOULV"}', 'b5f9a479de3fcee4f1d37b753402613b531f4f1fcc2df15f6dc478151852e2d5', 0, false, 0, 0, 0, '999c0eca95c3533ee6c636a27e6772af5b63788867e214e4c328c7ec20c17c52');
INSERT INTO customers VALUES ('sub-000127', 'plain', '{"accessToken":"access-CLVNNROPVKRPEQRTCBZX4UOVO5","refreshToken":"refresh-3DLRB4IDKAX3SBYMKL765HBZV3","accessTokenExpiryTime":"2026-12-15T03:59:00Z","refreshTokenExpiryTime":"2028-01-19T02:59:00Z","tokenType":"Bearer","publicUserId":"user-000126"}', 'acfddd6a676858195ea0c66e8d5221b35c02e2d888f88194b0cd29ee96a9ff7f', 1797307140000, false, 0, 0, 1797305340000, 'c0d25b667702ddbbd73ac995b726c96cc68dac825942458ebf84ec288ca27e7b');
INSERT INTO customers VALUES ('checkingOut', 'plain', '{"accessToken":"access-RL5EI5KB4L32N6V5VNQJGEPDLD"}', '57f5441820e9f086bce0a422d32915e08e0a9c07828f97177a7a18d143fb4fd4', 0, false, 0, 0, 0, '4a7b34810d1fe1e94c3697e2cc2b144b2600be4a421917f07a388a7b4d99ab3f');
INSERT INTO events VALUES ('01a2a4d5-0c98-764f-ab0a-03aadbebf5f0', '5183d0b71ea4ba2eddcf1da9093c9cad', 'refund.accepted', 1797044400000, 'sub-000101', 'sub-000101', 'trx-000102', 'accepted', 200000, '', '', '', 0);
INSERT INTO events VALUES ('01a2a4d5-19ac-777f-941c-5d82c613d87b', '01a2a4d5-19ac-777f-941c-5d82c613d87b', 'subscription.created', 1797303540000, 'sub-000116', 'sub-000116', '', '', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19b0-7594-be6b-0c47135e327a', '01a2a4d5-19b0-7594-be6b-0c47135e327a', 'invoice.scheduled', 1797303540000, 'sub-000116', 'sub-000116', 'trx-000117', 'trx-000117-1', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19c8-7474-abf5-06ff4ecf4810', '01a2a4d5-19c8-7474-abf5-06ff4ecf4810', 'invoice.declined', 1797303540000, 'sub-000116', 'sub-000116', 'trx-000117', 'trx-000117-1', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19c8-78f9-b174-6fd23bf8e042', '01a2a4d5-19c8-78f9-b174-6fd23bf8e042', 'invoice.scheduled', 1797303540000, 'sub-000116', 'sub-000116', 'trx-000117', 'trx-000117-2', 2500000, 'check_funds', '', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19dd-7d73-90c4-7b1abf27e559', '01a2a4d5-19dd-7d73-90c4-7b1abf27e559', 'subscription.created', 1797303540000, 'sub-000120', 'sub-000120', '', '', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19f0-7194-b329-931d6a285ad6', '01a2a4d5-19f0-7194-b329-931d6a285ad6', 'invoice.scheduled', 1797303540000, 'sub-000120', 'sub-000120', 'trx-000121', 'trx-000121-1', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-19ff-7bf7-ac74-587e12ce460d', '01a2a4d5-19ff-7bf7-ac74-587e12ce460d', 'invoice.pending', 1797303540000, 'sub-000120', 'sub-000120', 'trx-000121', 'trx-000121-1', 2500000, 'resend', '', 'dana: CreateScheduledPayment: Post "http://127.0.0.1:44001/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a08-744c-b962-b43526b9f735', '01a2a4d5-1a08-744c-b962-b43526b9f735', 'subscription.created', 1797303540000, 'sub-000124', 'sub-000124', '', '', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a19-7d09-aa81-b99712b75e71', '01a2a4d5-1a19-7d09-aa81-b99712b75e71', 'invoice.scheduled', 1797303540000, 'sub-000124', 'sub-000124', 'trx-000125', 'trx-000125-1', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a2a-752e-aab6-b984162aa289', '01a2a4d5-1a2a-752e-aab6-b984162aa289', 'subscription.created', 1797303540000, 'sub-000127', 'sub-000127', '', '', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a35-76da-a716-e774910a66c2', '01a2a4d5-1a35-76da-a716-e774910a66c2', 'customer.rebound', 1797303540000, 'sub-000127', '', '', '', 0, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a5f-7c13-bd5f-e9264802bdb4', '01a2a4d5-1a5f-7c13-bd5f-e9264802bdb4', 'subscription.created', 1797303540000, 'checkingOut', 'sub-000129', '', '', 2500000, '', '', '', 1797303540000);
INSERT INTO events VALUES ('01a2a4d5-1a72-79ee-8f3a-e37c25786aa0', '01a2a4d5-1a72-79ee-8f3a-e37c25786aa0', 'refund.scheduled', 1797303540000, 'sub-000101', 'sub-000101', 'trx-000102', 'scheduled', 200000, '', '', '', 1797303540000);
INSERT INTO flags VALUES ('trx-000056', 'sub-000055', 'the reminder''s time is implausible', '', 'bad_time', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000062', 'sub-000061', 'a reminder came for an unknown subscription', '', 'no_subscription', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000049', 'sub-000048', 'DANA''s order does not match the invoice', 'trx-000049-1', 'conflict', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000074', 'sub-000073', 'paid by order support-1, which the engine has no record of sending', 'support-1', 'paid_elsewhere', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000092', 'sub-000091', 'DANA reports order trx-000092-1 paid for IDR 1,000.00, which is not what was billed', 'trx-000092-1', 'wrong_notice', 1797044400000, false);
INSERT INTO flags VALUES ('', 'sub-000095', 'the subscription cannot be removed at DANA until the customer binds again', '', 'not_removed', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000098', 'sub-000095', 'the payment was seen after the subscription had ended', 'trx-000098', 'paid_late', 1797044400000, false);
INSERT INTO flags VALUES ('trx-000082', 'sub-000081', 'order trx-000082-1 was paid after it had been given up', 'trx-000082-1', 'paid_late', 1797138000000, false);
INSERT INTO flags VALUES ('trx-000043', 'sub-000041', 'a reminder came for a subscription that DANA had said it did not have', '', 'no_subscription', 1797278400000, false);
INSERT INTO flags VALUES ('trx-000102', 'sub-000101', 'refund pending is undecided for too long', 'pending', 'refund', 1797303540000, false);
INSERT INTO flags VALUES ('', 'sub-000109', 'DANA has not confirmed the removal of the subscription', '', 'not_removed', 1797303540000, false);
INSERT INTO flags VALUES ('', 'sub-000106', 'DANA does not give the subscription''s history', '', 'history_unreadable', 1797303540000, true);
INSERT INTO flags VALUES ('', 'sub-000113', 'the customer''s token cannot be refreshed', '', 'refresh_failing', 1797303540000, true);
INSERT INTO flags VALUES ('trx-000046', 'sub-000045', 'failed through no fault of the customer', 'trx-000046-1', 'failed', 1797231600000, true);
INSERT INTO flags VALUES ('trx-000053', 'sub-000052', 'the reminder has no readable time', '', 'bad_time', 1797044400000, true);
INSERT INTO flags VALUES ('trx-000059', 'sub-000058', 'DANA has this cycle but there is no invoice; its reminder may be lost', '', 'no_invoice', 1797184800000, true);
INSERT INTO flags VALUES ('trx-000065', 'sub-000064', 'the invoice is paid, but DANA shows no payment', '', 'history_differs', 1797138000000, true);
INSERT INTO flags VALUES ('trx-000078', 'sub-000077', 'DANA shows IDR 20,000.00 paid, not IDR 25,000.00', 'trx-000078-1', 'history_differs', 1797138000000, true);
INSERT INTO flags VALUES ('trx-000086', 'sub-000085', 'paid a second time, by order support-2', 'support-2', 'paid_twice', 1797138000000, true);
INSERT INTO flags VALUES ('trx-000092', 'sub-000091', 'DANA reports order trx-000092-1 paid for IDR 2,000.00, which is not what was billed', 'trx-000092-1', 'wrong_notice', 1797044400000, true);
INSERT INTO flags VALUES ('trx-000102', 'sub-000101', 'refund failed is undecided for too long', 'failed', 'refund', 1797091200000, true);
INSERT INTO flags VALUES ('trx-000107', 'sub-000106', 'pending for too long', 'trx-000107-1', 'stuck', 1797303540000, true);
INSERT INTO invoices VALUES ('trx-000003', 'sub-000002', 'trx-000003', 'paid', 'trx-000003-1', 2500000, 0, 'acq-000004', '', '', 1787194800000, 1787194800000, 1787194800000, '{"orders":[{"id":"trx-000003-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-08-20T03:00:00Z","unansweredAt":"2026-08-20T03:00:00Z"}],"triedAt":"2026-08-20T03:00:00Z","times":[1787194800000]}', 3, 0, 0);
INSERT INTO invoices VALUES ('signup-monthly', 'sub-000006', 'signup-monthly', 'paid', 'signup-monthly', 2500000, 0, 'acq-000008', '', '', 1790305200000, 1790305200000, 1790305200000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('signup-twoMonthsOld', 'sub-000012', 'signup-twoMonthsOld', 'paid', 'signup-twoMonthsOld', 2500000, 0, 'acq-000014', '', '', 1792033200000, 1792033200000, 1792033200000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000015', 'sub-000006', 'trx-000015', 'paid', 'trx-000015-1', 2500000, 0, 'acq-000016', '', '', 1792724400000, 1792897200000, 1792897200000, '{"orders":[{"id":"trx-000015-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-10-25T03:00:00Z","unansweredAt":"2026-10-25T03:00:00Z"}],"triedAt":"2026-10-25T03:00:00Z","times":[1792897200000]}', 3, 0, 0);
INSERT INTO invoices VALUES ('signup-static', 'sub-000018', 'signup-static', 'paid', 'signup-static', 2500000, 0, 'acq-000020', '', '', 1793156400000, 1793156400000, 1793156400000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000035', 'sub-000022', 'trx-000035', 'skipped', 'trx-000035-1', 2500000, 0, '', '', 'the subscription is paused', 1796094000000, 1796094000000, 0, '{"times":[1796094000000]}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000023', 'sub-000022', 'trx-000023', 'paid', 'trx-000023-1', 2500000, 0, 'acq-000024', '', '', 1793502000000, 1793502000000, 1793502000000, '{"orders":[{"id":"trx-000023-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-11-01T03:00:00Z","unansweredAt":"2026-11-01T03:00:00Z"}],"triedAt":"2026-11-01T03:00:00Z","times":[1793502000000]}', 3, 0, 0);
INSERT INTO invoices VALUES ('signup-fiveWeeksOld', 'sub-000026', 'signup-fiveWeeksOld', 'paid', 'signup-fiveWeeksOld', 2500000, 0, 'acq-000028', '', '', 1794279600000, 1794279600000, 1794279600000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000029', 'sub-000002', 'trx-000029', 'paid', 'trx-000029-1', 2500000, 0, 'acq-000030', '', '', 1795143600000, 1795143600000, 1795143600000, '{"orders":[{"id":"trx-000029-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-11-20T03:00:00Z","unansweredAt":"2026-11-20T03:00:00Z"}],"triedAt":"2026-11-20T03:00:00Z","times":[1795143600000]}', 3, 0, 0);
INSERT INTO invoices VALUES ('signup-tenDaysOld', 'sub-000037', 'signup-tenDaysOld', 'paid', 'signup-tenDaysOld', 2500000, 0, 'acq-000039', '', '', 1796439600000, 1796439600000, 1796439600000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000031', 'sub-000006', 'trx-000031', 'paid', 'trx-000031-1', 2500000, 0, 'acq-000032', '', '', 1795662000000, 1795662000000, 1795662000000, '{"orders":[{"id":"trx-000031-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-11-26T03:00:00Z","unansweredAt":"2026-11-26T03:00:00Z"}],"triedAt":"2026-11-26T03:00:00Z","times":[1795575600000],"mustCheck":true}', 3, 0, 0);
INSERT INTO invoices VALUES ('trx-000033', 'sub-000018', 'trx-000033', 'paid', 'trx-000033', 2500000, 0, 'acq-000034', '', '', 1795834800000, 1795834800000, 1795834800000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000056', 'sub-000055', 'trx-000056', 'scheduled', 'trx-000056-1', 2500000, 0, '', '', '', 1797044400000, 1831604400000, 0, '{"times":[1831604400000],"badTime":"the reminder''s time is implausible","mustCheck":true,"flagged":true}', 1, 1831626000000, 1831604400000);
INSERT INTO invoices VALUES ('trx-000065', 'sub-000064', 'trx-000065', 'paid', '', 2500000, 0, 'acq-mistyped', '', 'a person marked it paid', 1797044400000, 1797044400000, 1797044400000, '{"times":[1797044400000]}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000068', 'sub-000067', 'trx-000068', 'paid', '', 2500000, 0, '', '', 'a person marked it paid', 1797044400000, 1797044400000, 1797044400000, '{"times":[1797044400000]}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000049', 'sub-000048', 'trx-000049', 'pending', 'trx-000049-1', 2500000, 0, '', 'query', 'dana: CreateScheduledPayment: REPEAT_REQ_INCONSISTENT (repeat req inconsistent) [fail: query the order before anything else, as it may have gone through]', 1797044400000, 1797044400000, 0, '{"orders":[{"id":"trx-000049-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z","taken":true}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000],"conflict":true,"flagged":true}', 3, 0, 0);
INSERT INTO invoices VALUES ('trx-000071', 'sub-000070', 'trx-000071', 'skipped', 'trx-000071-1', 2500000, 0, '', '', 'Config.Amount skipped the cycle', 1797044400000, 1797044400000, 0, '{"times":[1797044400000]}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000053', 'sub-000052', 'trx-000053', 'paid', 'trx-000053-1', 2500000, 0, 'acq-000087', '', '', 1797044400000, 1797044400000, 1797044400000, '{"orders":[{"id":"trx-000053-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z"}],"triedAt":"2026-12-12T03:00:00Z","times":[0],"badTime":"the reminder has no readable time","mustCheck":true,"flagged":true}', 3, 0, 0);
INSERT INTO invoices VALUES ('trx-000074', 'sub-000073', 'trx-000074', 'paid', 'support-1', 2500000, 0, 'acq-000075', '', '', 1797044400000, 1797044400000, 1797044400000, '{"times":[1797037200000],"mustCheck":true}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000042', 'sub-000041', 'trx-000042', 'cancelled', 'trx-000042-1', 2500000, 0, '', '', 'the subscription is ended', 1797044400000, 1797476400000, 0, '{"times":[1797476400000]}', 2, 0, 0);
INSERT INTO invoices VALUES ('trx-000078', 'sub-000077', 'trx-000078', 'paid', 'trx-000078-1', 2500000, 0, 'acq-000079', '', '', 1797044400000, 1797044400000, 1797044400000, '{"orders":[{"id":"trx-000078-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z","seen":true}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000],"mustCheck":true}', 5, 0, 0);
INSERT INTO invoices VALUES ('trx-000082', 'sub-000081', 'trx-000082', 'paid', 'trx-000082-1', 2500000, 0, 'acq-000083', '', '', 1797044400000, 1797044400000, 1797138000000, '{"orders":[{"id":"trx-000082-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z","ended":true}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000],"mustCheck":true}', 5, 0, 0);
INSERT INTO invoices VALUES ('trx-000086', 'sub-000085', 'trx-000086', 'paid', 'trx-000086-1', 2500000, 0, 'acq-000088', '', '', 1797044400000, 1797044400000, 1797044400000, '{"orders":[{"id":"trx-000086-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z"}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000]}', 5, 0, 0);
INSERT INTO invoices VALUES ('trx-000125', 'sub-000124', 'trx-000125', 'scheduled', 'trx-000125-1', 2500000, 0, '', '', '', 1797303540000, 1797476340000, 0, '{"times":[1797476340000]}', 1, 1797497940000, 1797476340000);
INSERT INTO invoices VALUES ('trx-000092', 'sub-000091', 'trx-000092', 'paid', 'trx-000092-1', 2500000, 0, 'acq-000093', '', '', 1797044400000, 1797044400000, 1797044400000, '{"orders":[{"id":"trx-000092-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z","seen":true}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000]}', 5, 0, 0);
INSERT INTO invoices VALUES ('signup-unbound', 'sub-000095', 'signup-unbound', 'paid', 'signup-unbound', 2500000, 0, 'acq-000097', '', '', 1797044400000, 1797044400000, 1797044400000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000098', 'sub-000095', 'trx-000098', 'paid', 'trx-000098', 2500000, 0, 'acq-000099', '', '', 1797044400000, 1797044400000, 1797044400000, '{"collected":true}', 1, 0, 0);
INSERT INTO invoices VALUES ('trx-000110', 'sub-000109', 'trx-000110', 'paid', 'trx-000110-1', 2500000, 0, 'acq-000111', '', '', 1797278400000, 1797278400000, 1797278400000, '{"orders":[{"id":"trx-000110-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-14T20:00:00Z","unansweredAt":"2026-12-14T20:00:00Z"}],"triedAt":"2026-12-14T20:00:00Z","times":[1797278400000]}', 3, 0, 0);
INSERT INTO invoices VALUES ('trx-000102', 'sub-000101', 'trx-000102', 'paid', 'trx-000102-1', 2500000, 200000, 'acq-000103', '', '', 1797044400000, 1797044400000, 1797044400000, '{"orders":[{"id":"trx-000102-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","unansweredAt":"2026-12-12T03:00:00Z"}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000]}', 4, 0, 0);
INSERT INTO invoices VALUES ('trx-000046', 'sub-000045', 'trx-000046', 'failed', 'trx-000046-1', 2500000, 0, '', 'fix_request', 'dana: CreateScheduledPayment: PARAM_ILLEGAL 12015144 (param illegal) [fail: correct the request]', 1797044400000, 1797044400000, 0, '{"orders":[{"id":"trx-000046-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-12T03:00:00Z","ended":true}],"triedAt":"2026-12-12T03:00:00Z","times":[1797044400000],"flagged":true}', 11, 0, 0);
INSERT INTO invoices VALUES ('trx-000107', 'sub-000106', 'trx-000107', 'pending', 'trx-000107-1', 2500000, 0, '', 'resend', 'the history could not be read whole: dana: QueryTransactions: HTTP 503: unreadable reply: it is not JSON [retry: send the same request again later]', 1797278400000, 1797278400000, 0, '{"orders":[{"id":"trx-000107-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-14T20:00:00Z","unansweredAt":"2026-12-14T20:20:00Z"}],"triedAt":"2026-12-14T20:00:00Z","times":[1797278400000],"mustCheck":true,"flagged":true}', 6, 0, 1797307140000);
INSERT INTO invoices VALUES ('trx-000117', 'sub-000116', 'trx-000117', 'scheduled', 'trx-000117-2', 2500000, 0, '', 'check_funds', 'dana: CreateScheduledPayment: BALANCE_NOT_ENOUGH 12015161 (balance not enough) [fail: have the account topped up]', 1797303540000, 1797346740000, 0, '{"orders":[{"id":"trx-000117-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-15T02:59:00Z","ended":true}],"retries":1,"times":[1797303540000]}', 3, 1797368340000, 1797346740000);
INSERT INTO invoices VALUES ('trx-000121', 'sub-000120', 'trx-000121', 'pending', 'trx-000121-1', 2500000, 0, '', 'resend', 'dana: CreateScheduledPayment: Post "http://127.0.0.1:44001/dana/acquiring/order/subscription/apply.htm": EOF [pending, money may have moved: send the same request again later]', 1797303540000, 1797303540000, 0, '{"orders":[{"id":"trx-000121-1","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"},"sentAt":"2026-12-15T02:59:00Z","unansweredAt":"2026-12-15T02:59:00Z"}],"triedAt":"2026-12-15T02:59:00Z","times":[1797303540000],"mustCheck":true}', 3, 1797325140000, 1797303570000);
INSERT INTO refunds VALUES ('accepted', 'sub-000101', 'trx-000102', 'acq-000103', 200000, '', 'accepted', '', 1797044400000, 1797044400000, 0);
INSERT INTO refunds VALUES ('given-up', 'sub-000101', 'trx-000102', 'acq-000103', 200000, '', 'failed', 'a person cancelled it', 1797044400000, 0, 0);
INSERT INTO refunds VALUES ('pending', 'sub-000101', 'trx-000102', 'acq-000103', 200000, '', 'pending', 'dana: QueryRefunds: HTTP 503: unreadable reply: it is not JSON [retry: send the same request again later]', 1797278400000, 1797278400000, 1797307140000);
INSERT INTO refunds VALUES ('failed', 'sub-000101', 'trx-000102', 'acq-000103', 200000, '', 'pending', 'dana: QueryRefunds: HTTP 503: unreadable reply: it is not JSON [retry: send the same request again later]', 1797044400000, 1797044400000, 1797307140000);
INSERT INTO refunds VALUES ('scheduled', 'sub-000101', 'trx-000102', 'acq-000103', 200000, '', 'scheduled', '', 1797303540000, 0, 1797303540000);
INSERT INTO river_job VALUES (51, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:53.980612+00', NULL, '2026-12-28 21:35:53.980558+00', 1, '{"at": 1797476400000, "id": "sub-000041", "cycle": "trx-000042", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x919bdd839d666280d68416b2ab8a4e66b0034b8e9b66cc033b7418463a5fb6bd', B'11110001');
INSERT INTO river_job VALUES (59, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:54.117112+00', NULL, '2028-01-27 21:35:54.117056+00', 1, '{"at": 1831604400000, "id": "sub-000055", "cycle": "trx-000056", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\xa2aec92cb697ddd1be94c05d76860d97a8d23fbe091e70d369a8ef9137fc00be', B'11110001');
INSERT INTO river_job VALUES (129, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.420611+00', NULL, '2026-12-24 21:35:57.420525+00', 1, '{"at": 1797318000000, "id": "sub-000002", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xcddbed46290897152be4f4ad480a87892b6e3f25067f32f0526369afb1b083ba', B'11110001');
INSERT INTO river_job VALUES (130, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.463394+00', NULL, '2026-12-24 21:35:57.463321+00', 1, '{"at": 1797318000000, "id": "sub-000006", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x97620cdeeb9658d2ec0e5e4247fb40c21503fa80820107d8f6ac2122bd529960', B'11110001');
INSERT INTO river_job VALUES (131, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.498551+00', NULL, '2026-12-24 21:35:57.498491+00', 1, '{"at": 1797318000000, "id": "sub-000010", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x86f99748c6500ccb8e65f37178d2e6af3a0a5844360ecb526cdd4e3fc30a6606', B'11110001');
INSERT INTO river_job VALUES (132, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.545294+00', NULL, '2026-12-24 21:35:57.545248+00', 1, '{"at": 1797318000000, "id": "sub-000012", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x9277d54a8ed59c548b0748472464d3837592dd9d81e65595fe9a5c142d90b854', B'11110001');
INSERT INTO river_job VALUES (133, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.571389+00', NULL, '2026-12-24 21:35:57.571354+00', 1, '{"at": 1797318000000, "id": "sub-000018", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x4fba6384b3e8b0445ac88a12dbadf223843ae8c730c35a999440b1e09079e2f5', B'11110001');
INSERT INTO river_job VALUES (134, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.607767+00', NULL, '2026-12-24 21:35:57.60773+00', 1, '{"at": 1797318000000, "id": "sub-000022", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x428d6e7ea74cd7a57d9a6d145325d86ac3d54cbd8f8e8318fc538023b15d3c6a', B'11110001');
INSERT INTO river_job VALUES (135, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.63986+00', NULL, '2026-12-24 21:35:57.639822+00', 1, '{"at": 1797318000000, "id": "sub-000026", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x3e28a00990b96ecd082912e0ee2e635b37ece189871f6e92656cbbbfd545ab01', B'11110001');
INSERT INTO river_job VALUES (136, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.666441+00', NULL, '2026-12-24 21:35:57.66637+00', 1, '{"at": 1797318000000, "id": "sub-000037", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x1918dc2afa76e267b7ff9298b0af5bb14833ffa46d9ec2a5350365ac41579b37', B'11110001');
INSERT INTO river_job VALUES (137, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.708609+00', NULL, '2026-12-24 21:35:57.708541+00', 1, '{"at": 1797318000000, "id": "sub-000045", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xa125d3af04e3d9f9cb2e171531f1e2c66e6259fc550b7506d28ace6277a7c8aa', B'11110001');
INSERT INTO river_job VALUES (138, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.760284+00', NULL, '2026-12-24 21:35:57.760246+00', 1, '{"at": 1797318000000, "id": "sub-000048", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xf99cda07d6a4ad932483f7d1a46455fdd29516a334c76ae632505737b28f0117', B'11110001');
INSERT INTO river_job VALUES (139, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.82174+00', NULL, '2026-12-24 21:35:57.821655+00', 1, '{"at": 1797318000000, "id": "sub-000052", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x93dc631016ea933338e1a21ede4719b195a969dc51779930aff132d3a7e0a0c2', B'11110001');
INSERT INTO river_job VALUES (140, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.871777+00', NULL, '2026-12-24 21:35:57.871732+00', 1, '{"at": 1797318000000, "id": "sub-000055", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xefab6747fb46637aa45f35a052a7e3eb09d1279db74f9f86fbcf1a0d9e86cce3', B'11110001');
INSERT INTO river_job VALUES (141, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.915+00', NULL, '2026-12-24 21:35:57.914885+00', 1, '{"at": 1797318000000, "id": "sub-000064", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x89970ac3d3b8db13bd5484dea879070721d18f7cd58159149201faf6a7295d4e', B'11110001');
INSERT INTO river_job VALUES (142, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.96032+00', NULL, '2026-12-24 21:35:57.960282+00', 1, '{"at": 1797318000000, "id": "sub-000067", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x16b7cd84d48730aaf1336cded9a07ab42f9cac911c37cce855fab7b53c540e89', B'11110001');
INSERT INTO river_job VALUES (143, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:57.998642+00', NULL, '2026-12-24 21:35:57.998562+00', 1, '{"at": 1797318000000, "id": "sub-000070", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x6c573e817ada2dcad318c952694c6de57a50533edf313f7a77c0296856c149de', B'11110001');
INSERT INTO river_job VALUES (144, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.041809+00', NULL, '2026-12-24 21:35:58.039469+00', 1, '{"at": 1797318000000, "id": "sub-000073", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x794a1d6b0fb88802b462a8889f91020bd846f3223cf230f33827d0b9f34d3fca', B'11110001');
INSERT INTO river_job VALUES (145, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.070718+00', NULL, '2026-12-24 21:35:58.070674+00', 1, '{"at": 1797318000000, "id": "sub-000077", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x6472b292f27852e4bb2232a13e405e00c1f8593757938e8fac88fb24f89d1efc', B'11110001');
INSERT INTO river_job VALUES (146, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.120022+00', NULL, '2026-12-24 21:35:58.119985+00', 1, '{"at": 1797318000000, "id": "sub-000081", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x63593387a39f3bf309e215a3c9b16be3c10b7f3bb3a6c1002f91486224597341', B'11110001');
INSERT INTO river_job VALUES (147, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.178723+00', NULL, '2026-12-24 21:35:58.178647+00', 1, '{"at": 1797318000000, "id": "sub-000085", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xa5bc06e4e7814282dd529d86d1281cbc08a61f629b2cfafdcf9cdb6a72d53dd3', B'11110001');
INSERT INTO river_job VALUES (148, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.216001+00', NULL, '2026-12-24 21:35:58.21589+00', 1, '{"at": 1797318000000, "id": "sub-000091", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x53f2f7852e0ac690d76bc503207b76aeda68670de57869a872c28784683a05cc', B'11110001');
INSERT INTO river_job VALUES (149, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.258742+00', NULL, '2026-12-24 21:35:58.258695+00', 1, '{"at": 1797318000000, "id": "sub-000101", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x5f55330ee125bc67d065b9176aa18c3ebbb50371c52dc3abc92d8712d8301df2', B'11110001');
INSERT INTO river_job VALUES (151, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.325063+00', NULL, '2026-12-24 21:35:58.325023+00', 1, '{"at": 1797364800000, "id": "sub-000058", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x9b4de7840e668b44e434305ef5dcb965bb686f20525d056b41a2b8b04703c1b9', B'11110001');
INSERT INTO river_job VALUES (152, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.342794+00', NULL, '2026-12-24 21:35:58.34254+00', 1, '{"at": 1797364800000, "id": "sub-000106", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x93607fed6a8e2c86dd96126c30cc5226d0552ab46a52111f34f1ae6c975113ed', B'11110001');
INSERT INTO river_job VALUES (155, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.363553+00', NULL, '2026-12-24 21:35:58.359971+00', 1, '{"at": 1797364800000, "id": "sub-000109", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xcaa1f10200261a40e19865062c24999ff67ac5b61a26d7f709981c9f56beaf22', B'11110001');
INSERT INTO river_job VALUES (159, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.439546+00', NULL, '2026-12-24 21:35:58.439245+00', 1, '{"at": 1797364800000, "id": "sub-000113", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x3ab872f5166367ca5bbe77ac009e096066bc077e70ab6a8a1e0d4839c551d2ae', B'11110001');
INSERT INTO river_job VALUES (168, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.668057+00', NULL, '2026-12-23 22:35:58.663343+00', 1, '{"at": 1797307140000, "id": "sub-000113", "table": "customers"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xed1f0840119abce888910390f0109d6955910fd3327674d88865a3b0e0ec1c9a', B'11110001');
INSERT INTO river_job VALUES (169, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.692108+00', NULL, '2026-12-23 22:35:58.692064+00', 1, '{"at": 1797307140000, "id": "sub-000106", "cycle": "trx-000107", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xd36f946cb666e155d7382337b75e6223ecf8f0ec1e3dd8981984d543bd8bee2f', B'11110001');
INSERT INTO river_job VALUES (170, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.708439+00', NULL, '2026-12-23 22:35:58.70781+00', 1, '{"at": 1797307140000, "id": "pending", "table": "refunds"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xb77d4c4d7ee3c7839d3c691982a0f17b4b03c646a34790cb6a59436589fc0224', B'11110001');
INSERT INTO river_job VALUES (171, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.725023+00', NULL, '2026-12-23 22:35:58.724634+00', 1, '{"at": 1797307140000, "id": "failed", "table": "refunds"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xf85077472d92aa3c5261f108403704193bc7a72e6f15e77755927d901a916583', B'11110001');
INSERT INTO river_job VALUES (172, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.750817+00', NULL, '2026-12-24 21:35:58.750779+00', 1, '{"at": 1797389940000, "id": "sub-000106", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xbe24b239c102f1dada322cc370be1d3fc43c456fc2a506c81d34ef20aeded8f2', B'11110001');
INSERT INTO river_job VALUES (173, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.769658+00', NULL, '2026-12-23 22:35:58.769613+00', 1, '{"at": 1797307140000, "id": "sub-000109", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xbbc9a1e8f6afdb9cda935354f8d2dc0905276e50ba00e8957fa1db9ff3df8fa4', B'11110001');
INSERT INTO river_job VALUES (174, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.892818+00', NULL, '2026-12-24 21:35:58.892485+00', 1, '{"at": 1797389940000, "id": "sub-000116", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x2e661d645fc01b4398a6f465090863e992b0ea3b2ae75b58c629a5f951f3ba55', B'11110001');
INSERT INTO river_job VALUES (175, 'available', 0, 3, NULL, '2026-12-23 21:35:58.896856+00', NULL, '2026-12-23 21:35:58.896856+00', 1, '{"at": 1797303540000, "id": "sub-000116", "cycle": "trx-000117", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x2d1c7d32b6fd39b0b6096d6ec1a50778da44ca033596fcb0f0088cd4757fe79b', B'11110001');
INSERT INTO river_job VALUES (176, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.920812+00', NULL, '2026-12-24 09:35:58.920752+00', 1, '{"at": 1797346740000, "id": "sub-000116", "cycle": "trx-000117", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x4c9faaca6a0c488f5a1885ac4da9becadb0a594837d5d4a396ec29b8091a5cb8', B'11110001');
INSERT INTO river_job VALUES (177, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.94218+00', NULL, '2026-12-24 21:35:58.941874+00', 1, '{"at": 1797389940000, "id": "sub-000120", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x0af01ede04d9b77467416b40dae88064740a0823d372296daf677cab936b3bd5', B'11110001');
INSERT INTO river_job VALUES (178, 'available', 0, 3, NULL, '2026-12-23 21:35:58.960478+00', NULL, '2026-12-23 21:35:58.960478+00', 1, '{"at": 1797303540000, "id": "sub-000120", "cycle": "trx-000121", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\xa59f23e4b5dc859df035ac76da37c3201c94f763bb8c6e5c84bc049f984a16a1', B'11110001');
INSERT INTO river_job VALUES (179, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.976068+00', NULL, '2026-12-23 21:36:28.976018+00', 1, '{"at": 1797303570000, "id": "sub-000120", "cycle": "trx-000121", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\xfe15c18640a52bb19e7c88dc2b9ad1f088c3fda5de15a894bc99de4a67d225f5', B'11110001');
INSERT INTO river_job VALUES (180, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:58.98465+00', NULL, '2026-12-24 21:35:58.984222+00', 1, '{"at": 1797389940000, "id": "sub-000124", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\x3aa2cc0fdce1ffde79049ed9aca00149becfbbf8057a78f1c6aeb47d3c5ea518', B'11110001');
INSERT INTO river_job VALUES (181, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:59.003753+00', NULL, '2026-12-25 21:35:59.003678+00', 1, '{"at": 1797476340000, "id": "sub-000124", "cycle": "trx-000125", "table": "invoices"}', NULL, NULL, 'dana_billing', '{}', 'charge', '{}', '\x47b6018a1969e2ef79d58f027580d7be04d29f9c3442bf70f446bcc57d7af3a8', B'11110001');
INSERT INTO river_job VALUES (182, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:59.019258+00', NULL, '2026-12-24 21:35:59.018329+00', 1, '{"at": 1797389940000, "id": "sub-000127", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'check', '{}', '\xe2faefe0e6ad883e5d4a3bf8fedeeff98b2f2ee0a8603eacdbec43f58b0d8623', B'11110001');
INSERT INTO river_job VALUES (183, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:59.030874+00', NULL, '2026-12-23 22:05:59.030833+00', 1, '{"at": 1797305340000, "id": "sub-000127", "table": "customers"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x434df160d58f69a50285c9dfd021ff32038553cfc1e5a0b3a43ab76311dd1ae9', B'11110001');
INSERT INTO river_job VALUES (184, 'scheduled', 0, 3, NULL, '2026-12-23 21:35:59.072085+00', NULL, '2026-12-23 21:36:29.071759+00', 1, '{"at": 1797303570000, "id": "sub-000129", "table": "subscriptions"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x3264e58ce54819f0075c26d3ae5698552c79cde987d4c619bfa555bdc3d2f997', B'11110001');
INSERT INTO river_job VALUES (185, 'available', 0, 3, NULL, '2026-12-23 21:35:59.0941+00', NULL, '2026-12-23 21:35:59.0941+00', 1, '{"at": 1797303540000, "id": "scheduled", "table": "refunds"}', NULL, NULL, 'dana_billing', '{}', 'settle', '{}', '\x7078b5fa290efb51c18af3020af4ff5120423c348b36baa6bb40d84ae7b9db5a', B'11110001');
INSERT INTO river_migration VALUES ('main', 1, '2026-12-23 21:35:48.647026+00');
INSERT INTO river_migration VALUES ('main', 2, '2026-12-23 21:35:48.706379+00');
INSERT INTO river_migration VALUES ('main', 3, '2026-12-23 21:35:48.804331+00');
INSERT INTO river_migration VALUES ('main', 4, '2026-12-23 21:35:48.817179+00');
INSERT INTO river_migration VALUES ('main', 5, '2026-12-23 21:35:48.86622+00');
INSERT INTO river_migration VALUES ('main', 6, '2026-12-23 21:35:48.989293+00');
INSERT INTO river_migration VALUES ('main', 7, '2026-12-23 21:35:49.029566+00');
INSERT INTO river_migration VALUES ('main', 8, '2026-12-23 21:35:49.082567+00');
INSERT INTO subscriptions VALUES ('sub-000095', 'unbound', 'signup-unbound', 'Gold plan', 2500000, 2500000, 2500000, true, 'cancelled', 1797044400000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000095&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 0);
INSERT INTO subscriptions VALUES ('sub-000041', 'sub-000041', '', 'Gold plan', 2500000, 0, 0, false, 'ended', 1797044400000, '', 0, false, '{"read":true,"pausedAt":"2026-12-12T03:00:00Z"}', 0, 0);
INSERT INTO subscriptions VALUES ('sub-000002', 'sub-000002', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1787194800000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000006', 'monthly', 'signup-monthly', 'Gold plan', 2500000, 2500000, 2500000, false, 'active', 1790305200000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000006&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000010', 'sub-000010', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1790823600000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000012', 'twoMonthsOld', 'signup-twoMonthsOld', 'Gold plan', 2500000, 2500000, 2500000, false, 'active', 1792033200000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000012&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000018', 'static', 'signup-static', 'Gold plan', 2500000, 2500000, 2500000, true, 'active', 1793156400000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000018&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000022', 'sub-000022', '', 'Gold plan', 2500000, 0, 0, false, 'paused', 1793502000000, '', 0, false, '{"read":true,"pausedAt":"2026-11-01T03:00:00Z"}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000026', 'fiveWeeksOld', 'signup-fiveWeeksOld', 'Gold plan', 2500000, 2500000, 2500000, false, 'active', 1794279600000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000026&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000037', 'tenDaysOld', 'signup-tenDaysOld', 'Gold plan', 2500000, 2500000, 2500000, false, 'active', 1796439600000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000037&merchantId=216600000000000000001&ott=', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000045', 'sub-000045', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000048', 'sub-000048', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000052', 'sub-000052', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000055', 'sub-000055', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000064', 'sub-000064', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000067', 'sub-000067', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000070', 'sub-000070', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000073', 'sub-000073', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000077', 'sub-000077', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000081', 'sub-000081', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000085', 'sub-000085', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000091', 'sub-000091', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000101', 'sub-000101', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true}', 0, 1797318000000);
INSERT INTO subscriptions VALUES ('sub-000058', 'sub-000058', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797044400000, '', 0, false, '{"read":true,"missed":["trx-000059"]}', 0, 1797364800000);
INSERT INTO subscriptions VALUES ('sub-000129', 'checkingOut', 'signup-checkingOut', 'Gold plan', 2500000, 2500000, 2500000, false, 'pending', 1797303540000, 'http://127.0.0.1:44001/simulator/checkout?subscriptionId=sub-000129&merchantId=216600000000000000001&ott=', 1797303540000, false, '{"read":true}', 0, 1797303570000);
INSERT INTO subscriptions VALUES ('sub-000113', 'sub-000113', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797278400000, '', 0, false, '{}', 0, 1797364800000);
INSERT INTO subscriptions VALUES ('sub-000106', 'sub-000106', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797278400000, '', 0, false, '{}', 1797279600000, 1797389940000);
INSERT INTO subscriptions VALUES ('sub-000109', 'sub-000109', '', 'Gold plan', 2500000, 0, 0, false, 'cancelled', 1797278400000, '', 0, true, '{}', 1797278400000, 1797307140000);
INSERT INTO subscriptions VALUES ('sub-000116', 'sub-000116', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797303540000, '', 0, false, '{}', 0, 1797389940000);
INSERT INTO subscriptions VALUES ('sub-000120', 'sub-000120', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797303540000, '', 0, false, '{}', 0, 1797389940000);
INSERT INTO subscriptions VALUES ('sub-000124', 'sub-000124', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797303540000, '', 0, false, '{}', 0, 1797389940000);
INSERT INTO subscriptions VALUES ('sub-000127', 'sub-000127', '', 'Gold plan', 2500000, 0, 0, false, 'active', 1797303540000, '', 0, false, '{}', 0, 1797389940000);
INSERT INTO versions VALUES (1);
SELECT pg_catalog.setval('river_job_id_seq', 185, true);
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
