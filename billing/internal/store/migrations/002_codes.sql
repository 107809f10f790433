-- Decisions and keys rest on codes, so that text for people can be reworded.

ALTER TABLE invoices ADD COLUMN cause TEXT NOT NULL DEFAULT '';
UPDATE invoices SET cause = 'marked_paid' WHERE reason = 'a person marked it paid';
UPDATE invoices SET cause = 'free' WHERE reason = 'Config.Amount skipped the cycle';
UPDATE invoices SET cause = 'booked_elsewhere' WHERE reason = 'the checkout paid this cycle, and has an invoice of its own';
UPDATE invoices SET cause = 'ended_at_dana' WHERE reason = 'the subscription is ended'
    AND subscription_id IN (SELECT id FROM subscriptions WHERE state = 'ended');
UPDATE invoices SET cause = 'unlisted_payment' WHERE reason = 'a notice has reported a payment that the history does not show';
UPDATE invoices SET progress = REPLACE(REPLACE(progress,
    '"badTime":"the reminder has no readable time"', '"badTime":"missing"'),
    '"badTime":"the reminder''s time is implausible"', '"badTime":"implausible"')
WHERE progress LIKE '%"badTime"%';

ALTER TABLE refunds ADD COLUMN cause TEXT NOT NULL DEFAULT '';
UPDATE refunds SET cause = 'given_up' WHERE reason = 'a person cancelled it';

-- A flag may name a subscription or a cycle that has no row. The engine's own flags name neither.
CREATE TABLE coded_flags (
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

-- Flags that differed only in their wording are all kept, by numbering their codes.
INSERT INTO coded_flags
SELECT transaction_id, subscription_id, kind, order_id, CASE WHEN n = 1 THEN code ELSE code || '-' || CAST(n AS TEXT) END, reason, raised_at, dismissed
FROM (
    SELECT *, ROW_NUMBER() OVER (PARTITION BY transaction_id, subscription_id, kind, order_id, code ORDER BY dismissed, raised_at, reason) AS n
    FROM (
        SELECT *, CASE
            WHEN kind = 'bad_time' AND reason LIKE '%no readable time' THEN 'missing'
            WHEN kind = 'bad_time' THEN 'implausible'
            WHEN kind = 'no_subscription' AND reason LIKE '%did not have' THEN 'ended'
            WHEN kind = 'history_differs' AND reason LIKE 'DANA shows % paid, not %' THEN 'amount'
            WHEN kind = 'history_differs' AND reason LIKE '%DANA shows no payment' THEN 'no_payment'
            WHEN kind = 'not_removed' AND reason LIKE '%binds again' THEN 'unbound'
            WHEN kind = 'not_removed' THEN 'unconfirmed'
            WHEN kind = 'refund' AND reason LIKE '%has failed' THEN 'failed'
            WHEN kind = 'refund' THEN 'undecided'
            WHEN kind = 'paid_late' AND reason LIKE '%the subscription had ended' THEN 'ended'
            ELSE '' END AS code
        FROM flags
    ) AS coded
) AS numbered;

DROP TABLE flags;
ALTER TABLE coded_flags RENAME TO flags;
CREATE INDEX flags_subscription ON flags (subscription_id);
