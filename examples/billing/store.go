package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"iter"
	"time"

	"github.com/riverqueue/river"

	"github.com/dana/dana"
)

type subscription struct {
	ID          string      `json:"id"`
	SignupID    string      `json:"signupId"`
	AccessToken dana.Secret `json:"accessToken"`
	Title       string      `json:"title"`
	Price       dana.Money  `json:"price"`
}

type state string

const (
	scheduled state = "scheduled" // the current order is known to be unpaid
	pending   state = "pending"   // it may have been sent
	paid      state = "paid"
	failed    state = "failed"
)

var states = []state{scheduled, pending, paid, failed}

// invoice is one cycle of a subscription. Its ids are in its request.
type invoice struct {
	request                  dana.CreateScheduledPaymentRequest
	orderNumber              int
	state                    state
	dueAt, sentAt, changedAt time.Time
	version                  int64
	reason                   string
	action                   dana.Action
}

func (db *database) saveSubscription(ctx context.Context, s subscription) error {
	_, err := db.sql.ExecContext(ctx, `
		INSERT INTO subscriptions (id, signup_id, access_token, title, price_minor, currency) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (id) DO UPDATE SET signup_id = $2, access_token = $3, title = $4, price_minor = $5, currency = $6`,
		s.ID, s.SignupID, string(s.AccessToken), s.Title, s.Price.Minor, s.Price.Currency)
	return err
}

func (db *database) subscription(ctx context.Context, id string) (s subscription, err error) {
	err = db.sql.QueryRowContext(ctx, `SELECT id, signup_id, access_token, title, price_minor, currency FROM subscriptions WHERE id = $1`, id).
		Scan(&s.ID, &s.SignupID, &s.AccessToken, &s.Title, &s.Price.Minor, &s.Price.Currency)
	return s, err
}

func (db *database) subscriptionIDs(ctx context.Context, after string, limit int) iter.Seq2[string, error] {
	return query(ctx, db, func(r row) (id string, err error) {
		err = r.Scan(&id)
		return id, err
	}, `SELECT id FROM subscriptions WHERE id > $1 ORDER BY id LIMIT $2`, after, limit)
}

func (db *database) forgetToken(ctx context.Context, token dana.Secret) error {
	_, err := db.sql.ExecContext(ctx, `UPDATE subscriptions SET access_token = '' WHERE access_token = $1`, string(token))
	return err
}

// createInvoice stores an invoice and its job, or neither. It reports false if the
// cycle has an invoice already.
func (db *database) createInvoice(ctx context.Context, inv invoice) (bool, error) {
	request, err := json.Marshal(inv.request)
	if err != nil {
		return false, err
	}
	tx, err := db.sql.BeginTx(ctx, nil)
	if err != nil {
		return false, err
	}
	defer tx.Rollback() //nolint:errcheck // It does nothing after Commit.

	created, err := changed(tx.ExecContext(ctx, `
		INSERT INTO invoices (transaction_id, subscription_id, state, order_number, request, due_at, sent_at, changed_at)
		VALUES ($1, $2, $3, $4, $5, $6, 0, $7) ON CONFLICT DO NOTHING`,
		inv.request.TransactionID, inv.request.SubscriptionID, inv.state, inv.orderNumber, string(request), inv.dueAt.UnixMilli(), time.Now().UnixMilli()))
	if !created {
		return false, err
	}
	var opts river.InsertOpts
	if time.Until(inv.dueAt) > 0 { // a job without a time need not wait for River's scheduler
		opts.ScheduledAt = inv.dueAt
	}
	if _, err := db.jobs.InsertTx(ctx, tx, chargeArgs{inv.request.TransactionID}, &opts); err != nil {
		return false, err
	}
	return true, tx.Commit()
}

var errStale = errors.New("the invoice has changed since it was read")

// updateInvoice saves inv, unless someone else has changed it since it was read.
func (db *database) updateInvoice(ctx context.Context, inv *invoice) error {
	request, err := json.Marshal(inv.request)
	if err != nil {
		return err
	}
	updated, err := changed(db.sql.ExecContext(ctx, `
		UPDATE invoices SET state = $3, order_number = $4, request = $5, due_at = $6, sent_at = $7, changed_at = $8, reason = $9, action = $10, version = version + 1
		WHERE transaction_id = $1 AND version = $2`,
		inv.request.TransactionID, inv.version, inv.state, inv.orderNumber, string(request),
		inv.dueAt.UnixMilli(), inv.sentAt.UnixMilli(), time.Now().UnixMilli(), inv.reason, inv.action.String()))
	if err == nil && !updated {
		return errStale
	}
	inv.version++
	return err
}

// markPaid wins over any other change, since money has moved. It reports false if
// another order has paid the invoice already.
func (db *database) markPaid(ctx context.Context, transactionID, order, acquirementID string) (bool, error) {
	return changed(db.sql.ExecContext(ctx, `
		UPDATE invoices SET state = 'paid', paid_order = $2, acquirement_id = COALESCE(NULLIF($3, ''), acquirement_id),
			changed_at = $4, reason = '', action = '', version = version + 1
		WHERE transaction_id = $1 AND paid_order IN ('', $2)`,
		transactionID, order, acquirementID, time.Now().UnixMilli()))
}

const selectInvoices = `SELECT request, order_number, state, due_at, sent_at, changed_at, version, reason, action FROM invoices `

func (db *database) invoice(ctx context.Context, transactionID string) (invoice, error) {
	return scanInvoice(db.sql.QueryRowContext(ctx, selectInvoices+`WHERE transaction_id = $1`, transactionID))
}

func (db *database) invoicesOf(ctx context.Context, subscriptionID string) iter.Seq2[invoice, error] {
	return query(ctx, db, scanInvoice, selectInvoices+`WHERE subscription_id = $1`, subscriptionID)
}

func (db *database) invoicesIn(ctx context.Context, s state) iter.Seq2[invoice, error] {
	return query(ctx, db, scanInvoice, selectInvoices+`WHERE state = $1 ORDER BY transaction_id`, s)
}

func (db *database) count(ctx context.Context, s state) (n int, err error) {
	err = db.sql.QueryRowContext(ctx, `SELECT count(*) FROM invoices WHERE state = $1`, s).Scan(&n)
	return n, err
}

func scanInvoice(r row) (inv invoice, err error) {
	var request []byte
	var dueAt, sentAt, changedAt int64
	if err := r.Scan(&request, &inv.orderNumber, &inv.state, &dueAt, &sentAt, &changedAt, &inv.version, &inv.reason, &inv.action); err != nil {
		return inv, err
	}
	inv.dueAt, inv.sentAt, inv.changedAt = time.UnixMilli(dueAt), time.UnixMilli(sentAt), time.UnixMilli(changedAt)
	err = json.Unmarshal(request, &inv.request)
	return inv, err
}

// finding is a reason for a person to look at a cycle.
type finding struct{ subscriptionID, transactionID, reason string }

// addFlag reports whether the finding is new.
func (db *database) addFlag(ctx context.Context, f finding) (bool, error) {
	return changed(db.sql.ExecContext(ctx, `INSERT INTO flags (subscription_id, transaction_id, reason) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
		f.subscriptionID, f.transactionID, f.reason))
}

func (db *database) flags(ctx context.Context) iter.Seq2[finding, error] {
	return query(ctx, db, func(r row) (f finding, err error) {
		err = r.Scan(&f.subscriptionID, &f.transactionID, &f.reason)
		return f, err
	}, `SELECT subscription_id, transaction_id, reason FROM flags WHERE NOT dismissed ORDER BY transaction_id, reason`)
}

// dismiss keeps a cycle's flags, so that they are not raised again, but hides them.
func (db *database) dismiss(ctx context.Context, transactionID string) (bool, error) {
	return changed(db.sql.ExecContext(ctx, `UPDATE flags SET dismissed = TRUE WHERE transaction_id = $1`, transactionID))
}

func changed(result sql.Result, err error) (bool, error) {
	if err != nil {
		return false, err
	}
	n, err := result.RowsAffected()
	return n > 0, err
}

type row interface{ Scan(...any) error }

// query yields rows as it reads them. SQLite has one connection, so the loop's
// body must not use the database.
func query[T any](ctx context.Context, db *database, scan func(row) (T, error), text string, args ...any) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		var none T
		rows, err := db.sql.QueryContext(ctx, text, args...)
		if err != nil {
			yield(none, err)
			return
		}
		defer rows.Close()
		for rows.Next() {
			if !yield(scan(rows)) {
				return
			}
		}
		if err := rows.Err(); err != nil {
			yield(none, err)
		}
	}
}
