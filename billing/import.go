package billing

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"

	"github.com/dana/dana"
	"github.com/dana/dana/billing/internal/rule"
	"github.com/dana/dana/billing/internal/sqldb"
	"github.com/dana/dana/billing/internal/store"
)

// Import has the engine bill a subscription that is already active at DANA, from
// its next reminder on. Its customer must have been saved. Give Interval and
// PaidThrough if you know them: without PaidThrough the customer has access until the
// first cycle, for one interval at most.
//
// Importing it again replaces its details. That undoes no pause, no cancellation and
// nothing that has been paid.
func (e *Engine) Import(ctx context.Context, sub Subscription) error {
	result, err := e.importRows(ctx, ImportRequest{Rows: []ImportRow{{Subscription: sub}}})
	if len(result.Refused) > 0 {
		err = result.Refused[0].Err
	}
	return wrap("Import", err)
}

// ImportRow is a subscription for [Engine.ImportAll].
type ImportRow struct {
	Subscription Subscription
	// Token is saved as that of the subscription's customer, unless it is zero, or
	// is older than the token that the customer has.
	Token dana.Token
}

// ImportError says which row [Engine.ImportAll] refused.
type ImportError struct {
	// Index counts from 0.
	Index int
	Err   error
	// Field names the field of the row's Subscription or Token that is at fault.
	Field string
}

// Error names the row, counting from 1, and the cause.
func (e *ImportError) Error() string { return fmt.Sprintf("row %d: %v", e.Index+1, e.Err) }

// Unwrap returns the cause.
func (e *ImportError) Unwrap() error { return e.Err }

// ImportAll is [Engine.SaveCustomer] and [Engine.Import] for many rows, in order.
// It saves all of them or none. A row that it refuses gives an [*ImportError].
func (e *Engine) ImportAll(ctx context.Context, rows []ImportRow) error {
	_, err := e.importRows(ctx, ImportRequest{Rows: rows})
	return wrap("ImportAll", err)
}

// ImportRequest is the input of [Engine.ImportBatch].
type ImportRequest struct {
	Rows []ImportRow
	// DryRun gives the result, and saves nothing.
	DryRun bool
	// Done, if it is set, is raised by one for each row, so that you can show progress.
	Done *atomic.Int64
}

// ImportResult is what an import has done, or would do without its refused rows.
type ImportResult struct {
	// Created, Updated and Unchanged count rows.
	Created, Updated, Unchanged int
	// OldTokens counts the tokens that were passed over, as their customers have newer ones.
	OldTokens int
	// Refused is in the order of the rows.
	Refused []*ImportError
}

// ImportBatch is [Engine.ImportAll] with a dry run, progress, and every refused row
// in its result. If there are any, the error is the first of them.
func (e *Engine) ImportBatch(ctx context.Context, req ImportRequest) (ImportResult, error) {
	result, err := e.importRows(ctx, req)
	return result, wrap("ImportBatch", err)
}

func (e *Engine) importRows(ctx context.Context, req ImportRequest) (ImportResult, error) {
	if slices.ContainsFunc(req.Rows, func(row ImportRow) bool { return row.Token != dana.Token{} }) {
		if err := e.maySaveTokens(ctx); err != nil {
			return ImportResult{}, err
		}
	}
	rows := func(yield func(int, store.ImportRow) bool) {
		for i := 0; i < len(req.Rows) && yield(i, req.Rows[i].forStore()); i++ {
			if req.Done != nil {
				req.Done.Add(1)
			}
		}
	}
	done, err := e.store.Import(ctx, rows, req.DryRun)
	if err != nil {
		return ImportResult{}, err
	}
	result := ImportResult{Created: done.Created, Updated: done.Updated, Unchanged: done.Unchanged, OldTokens: done.OldTokens}
	for _, i := range slices.Sorted(maps.Keys(done.Refused)) {
		result.Refused = append(result.Refused, &ImportError{Index: i, Err: done.Refused[i], Field: fieldAtFault(done.Refused[i])})
	}
	if len(result.Refused) > 0 {
		return result, result.Refused[0]
	}
	return result, nil
}

func (row *ImportRow) forStore() store.ImportRow {
	sub := &row.Subscription
	return store.ImportRow{Token: row.Token, Import: rule.Import{ID: sub.ID, PaidThrough: sqldb.AsStored(sub.PaidThrough), Terms: rule.Terms{
		CustomerID: sub.CustomerID, SignupID: sub.SignupID, Title: sub.Title, GoodsID: sub.GoodsID,
		Price: sub.Price, MinPrice: sub.MinPrice, MaxPrice: sub.MaxPrice, StaticAmount: sub.StaticAmount, Interval: sub.Interval,
	}}}
}

// fieldAtFault names the field for which an import's row was refused.
func fieldAtFault(err error) string {
	if field, ok := errors.AsType[*rule.FieldError](err); ok {
		return field.Field
	}
	if errors.Is(err, ErrOtherWallet) {
		return "AccessToken"
	}
	return "CustomerID"
}
