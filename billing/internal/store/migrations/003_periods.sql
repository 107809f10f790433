-- Periods, doubts about DANA's answers, and an index for each listing. What takes
-- a calendar is filled in afterwards, by rule.Account.Upgrade.
--
-- wake_at is now derived from the times that say why a row needs work.

ALTER TABLE customers ADD COLUMN refresh_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE customers ADD COLUMN progress TEXT NOT NULL DEFAULT '{}';
ALTER TABLE customers ADD COLUMN version BIGINT NOT NULL DEFAULT 0;
UPDATE customers SET refresh_at = wake_at WHERE wake_at > 0;

ALTER TABLE subscriptions ADD COLUMN goods_id TEXT NOT NULL DEFAULT '';
ALTER TABLE subscriptions ADD COLUMN interval_unit TEXT NOT NULL DEFAULT ''; -- empty if it is unknown
ALTER TABLE subscriptions ADD COLUMN interval_count BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN cycle_limit BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN paid_through BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN check_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN remove_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN denied_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN review_at BIGINT NOT NULL DEFAULT 0; -- when time alone may change it, its invoices or its flags
ALTER TABLE subscriptions ADD COLUMN progress TEXT NOT NULL DEFAULT '{}';
ALTER TABLE subscriptions ADD COLUMN version BIGINT NOT NULL DEFAULT 0;   -- rises with each change to it, its invoices, refunds, flags or customer
UPDATE subscriptions SET remove_at = CASE WHEN to_remove THEN wake_at ELSE 0 END, check_at = CASE WHEN to_remove THEN 0 ELSE wake_at END;
ALTER TABLE subscriptions DROP COLUMN to_remove;
CREATE INDEX subscriptions_review ON subscriptions (review_at, id) WHERE review_at > 0;
CREATE INDEX subscriptions_state ON subscriptions (state, id);
CREATE INDEX subscriptions_created ON subscriptions (created_at, id);
CREATE INDEX subscriptions_state_created ON subscriptions (state, created_at, id);

-- Without review_at, an instance of an earlier release that is still running can send no order.
DROP INDEX invoices_review;
ALTER TABLE invoices DROP COLUMN review_at;
ALTER TABLE invoices ADD COLUMN period_start BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN period_end BIGINT NOT NULL DEFAULT 0;
ALTER TABLE invoices ADD COLUMN try_at BIGINT NOT NULL DEFAULT 0;
UPDATE invoices SET try_at = wake_at WHERE wake_at > 0 AND wake_at <> due_at;
CREATE INDEX invoices_created ON invoices (created_at, transaction_id, subscription_id);
CREATE INDEX invoices_unpaid ON invoices (state, transaction_id, subscription_id) WHERE state <> 'paid';
CREATE INDEX invoices_unpaid_created ON invoices (state, created_at, transaction_id, subscription_id) WHERE state <> 'paid';
CREATE INDEX invoices_paid ON invoices (paid_at, transaction_id, subscription_id) WHERE paid_at > 0;
CREATE INDEX invoices_paid_order ON invoices (order_id) WHERE paid_at > 0;
CREATE INDEX invoices_payment ON invoices (acquirement_id) WHERE acquirement_id <> '';

ALTER TABLE refunds ADD COLUMN refund_id TEXT NOT NULL DEFAULT ''; -- DANA's
ALTER TABLE refunds ADD COLUMN accepted_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE refunds ADD COLUMN try_at BIGINT NOT NULL DEFAULT 0;
UPDATE refunds SET try_at = wake_at;
UPDATE refunds SET accepted_at = COALESCE((
    SELECT MIN(happened_at) FROM events
    WHERE events.subscription_id = refunds.subscription_id AND events.type = 'refund.accepted' AND events.order_id = refunds.id
), created_at) WHERE state = 'accepted';
CREATE INDEX refunds_cycle ON refunds (transaction_id);
CREATE INDEX refunds_created ON refunds (created_at, id);
CREATE INDEX refunds_accepted ON refunds (accepted_at, id) WHERE accepted_at > 0;
CREATE INDEX refunds_dana ON refunds (refund_id) WHERE refund_id <> '';

CREATE INDEX flags_open ON flags (transaction_id, subscription_id, kind, order_id, code) WHERE NOT dismissed;
CREATE INDEX flags_open_raised ON flags (raised_at, transaction_id, subscription_id, kind, order_id, code) WHERE NOT dismissed;
CREATE INDEX flags_order ON flags (order_id);

ALTER TABLE events ADD COLUMN operator TEXT NOT NULL DEFAULT '';
ALTER TABLE events ADD COLUMN failed BOOLEAN NOT NULL DEFAULT FALSE; -- a delivery has failed
CREATE INDEX events_cycle ON events (transaction_id);
CREATE INDEX events_declined ON events (happened_at) WHERE type = 'invoice.declined';

-- One row, with what the engine knows of DANA as a whole.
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
INSERT INTO gateway VALUES ('dana', '', '', 0, 0, '', '', 0);
