-- Rows as the first schema holds them. Never change this file.
INSERT INTO subscriptions (id, signup_id, access_token, title, price_minor, currency)
VALUES ('sub-1', 'signup-1', 'stored-access-token', 'Gold plan', 2500000, 'IDR');

INSERT INTO invoices (transaction_id, subscription_id, state, order_number, request, due_at, sent_at, changed_at, version, reason, action, paid_order, acquirement_id)
VALUES ('trx-1', 'sub-1', 'pending', 2,
    '{"subscriptionId":"sub-1","transactionId":"trx-1","order":{"merchantTransId":"trx-1-2","title":"Gold plan","amount":{"minor":2500000,"currency":"IDR"}}}',
    1772397000000, 1772397001000, 1772397002000, 4, 'no reply', 'resend', '', '');

INSERT INTO flags (transaction_id, subscription_id, reason, dismissed) VALUES ('trx-1', 'sub-1', 'pending for too long', FALSE);
