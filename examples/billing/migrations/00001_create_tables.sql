-- The same SQL serves SQLite and PostgreSQL. Times are Unix milliseconds.
-- Never edit a released migration: add the next one.

-- +goose Up
CREATE TABLE subscriptions (
    id           TEXT PRIMARY KEY,
    signup_id    TEXT NOT NULL, -- the MerchantTransID of the first payment, which has no invoice
    access_token TEXT NOT NULL, -- empty once the customer has unbound
    title        TEXT NOT NULL,
    price_minor  BIGINT NOT NULL,
    currency     TEXT NOT NULL
);
CREATE INDEX subscriptions_by_token ON subscriptions (access_token);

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
CREATE INDEX invoices_by_subscription ON invoices (subscription_id);

-- What a person has to look at. A cycle may be flagged without having an invoice.
CREATE TABLE flags (
    transaction_id  TEXT NOT NULL,
    subscription_id TEXT NOT NULL,
    reason          TEXT NOT NULL,
    dismissed       BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (transaction_id, subscription_id, reason)
);
