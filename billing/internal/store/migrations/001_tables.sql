-- The same SQL serves SQLite and PostgreSQL. Never edit a released migration: add the next one.
--
-- Times are Unix milliseconds, and 0 is none. Amounts are hundredths of a rupiah.
-- wake_at is when a row next needs work. A job is only the means of doing that on time.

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
);
CREATE INDEX customers_token ON customers (token_hash);
CREATE INDEX customers_key ON customers (key_id);
CREATE INDEX customers_wake ON customers (wake_at, id) WHERE wake_at > 0;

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
    cycles        TEXT NOT NULL,   -- JSON: what is known of cycles that have no invoice
    failing_since BIGINT NOT NULL,
    wake_at       BIGINT NOT NULL
);
CREATE INDEX subscriptions_customer ON subscriptions (customer_id);
CREATE INDEX subscriptions_signup ON subscriptions (signup_id);
CREATE INDEX subscriptions_wake ON subscriptions (wake_at, id) WHERE wake_at > 0;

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
CREATE INDEX invoices_subscription ON invoices (subscription_id);
CREATE INDEX invoices_review ON invoices (review_at) WHERE review_at > 0;
CREATE INDEX invoices_wake ON invoices (wake_at, subscription_id, transaction_id) WHERE wake_at > 0;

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
CREATE INDEX refunds_invoice ON refunds (subscription_id, transaction_id);
CREATE INDEX refunds_wake ON refunds (wake_at, id) WHERE wake_at > 0;

-- A flag may name a subscription or a cycle that has no row.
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
CREATE INDEX flags_subscription ON flags (subscription_id);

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
CREATE INDEX events_customer ON events (customer_id);
CREATE INDEX events_subscription ON events (subscription_id);
CREATE INDEX events_wake ON events (wake_at, position) WHERE wake_at > 0;
