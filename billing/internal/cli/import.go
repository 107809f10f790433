package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/importfile"
	"github.com/dana/dana/billing/internal/tools"
)

type importCommand struct {
	File   string               `arg:"" optional:"" help:"The file. The default, or -, is standard input."`
	DryRun bool                 `help:"Check every row and say what would change, but save nothing."`
	Dates  importfile.DateOrder `enum:",day-first,month-first" default:"" placeholder:"ORDER" help:"Read 01/02/2027 day-first or month-first, where the file does not settle it."`
}

func (importCommand) Help() string {
	return fmt.Sprintf(`It saves every row or none, and names each row that it refuses. A file may have %d rows and %d MiB.

The columns id, accessToken, title and price are required. These are optional: customerId, signupId, goodsId, interval, paidThrough, refreshToken, accessTokenExpiryTime, refreshTokenExpiryTime, minPrice, maxPrice, staticAmount and currency.

    dana-billing import --dry-run subscribers.csv
    dana-billing import subscribers.csv`, importfile.MaxRows, importfile.MaxBytes>>20)
}

func (c importCommand) Run(ctx context.Context, s *session) error {
	if err := c.run(ctx, s); err != nil {
		return fmt.Errorf("%w; nothing was saved", err)
	}
	return nil
}

func (c importCommand) run(ctx context.Context, s *session) error {
	config, err := s.configForTokens()
	if err != nil {
		return err
	}
	file, err := c.read(s)
	if err != nil {
		return err
	}
	if !s.Lenient {
		if len(file.Rows)+len(file.Faults) == 0 {
			return errors.New("the file has no subscriptions")
		}
		s.noteUnknown(file)
		s.checkRepeats(file)
	}
	// After a fault the engine still judges the other rows, so that all faults show at once.
	dryRun := c.DryRun || len(file.Faults) > 0
	if missing := s.missingFile(); dryRun && missing != "" {
		dir, err := os.MkdirTemp("", "dana-billing")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		config.Database = filepath.Join(dir, "empty.db")
		s.note("The database %s does not exist, so the rows are checked against an empty one.", missing)
	}
	e, err := s.open(ctx, config)
	if err != nil {
		return err
	}
	defer e.Close()
	rows, result, err := s.save(billing.WithOperator(ctx, s.operator()), e, file, dryRun)
	if err != nil {
		return err
	}
	if len(file.Faults) > 0 {
		return s.refuse(file.Faults)
	}
	if !s.Lenient {
		s.reportImport(result, dryRun, describeRows(rows, e.Now()))
	}
	return nil
}

func (c importCommand) read(s *session) (*importfile.File, error) {
	in, name := s.In, "standard input"
	if c.File != "" && c.File != "-" {
		file, err := os.Open(c.File)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		in, name = file, c.File
	}
	defer s.showProgress(func() string { return "Reading " + name + "." })()
	return importfile.Read(in, importfile.Options{DateOrder: c.Dates, StrictJSON: s.Lenient})
}

func (s *session) noteUnknown(file *importfile.File) {
	if len(file.Unknown) > 0 {
		s.note("Passed over what is not known: %s.", strings.Join(file.Unknown, ", "))
	}
}

// checkRepeats drops a row that repeats an earlier one, and refuses one that
// contradicts it. A customer has one token, so it also refuses a second.
func (s *session) checkRepeats(file *importfile.File) {
	byID, byCustomer := make(map[string]int, len(file.Rows)), make(map[string]int, len(file.Rows))
	kept, repeats := file.Rows[:0], 0
	for _, row := range file.Rows {
		if i, seen := byID[row.ID]; seen {
			if kept[i].Details == row.Details {
				repeats++
			} else {
				file.Faults = append(file.Faults, file.Fault(row.Place, "id", fmt.Sprintf("%v has the same id, with other details; remove one of them", kept[i].Place)))
			}
			continue
		}
		if i, seen := byCustomer[row.CustomerID]; seen && row.CustomerID != "" && kept[i].Token.AccessToken != row.Token.AccessToken {
			cause := fmt.Sprintf("%v gives this customer another token; put their newest in both rows, or give each person an id of their own", kept[i].Place)
			file.Faults = append(file.Faults, file.Fault(row.Place, "accessToken", cause))
			continue
		}
		byID[row.ID], byCustomer[row.CustomerID] = len(kept), len(kept)
		kept = append(kept, row)
	}
	file.Rows = kept
	if repeats > 0 {
		s.note("Passed over %s that an earlier one equals.", tools.Count(repeats, "row"))
	}
}

// save gives the file's rows to the engine, and adds what that refuses to the file's faults.
func (s *session) save(ctx context.Context, e *billing.Engine, file *importfile.File, dryRun bool) ([]billing.ImportRow, billing.ImportResult, error) {
	var compared, done atomic.Int64
	defer s.showProgress(func() string {
		if n := int(compared.Load()); n < len(file.Rows) {
			return fmt.Sprintf("Looked up %d of %d rows.", n, len(file.Rows))
		}
		return fmt.Sprintf("Processed %d of %d rows.", done.Load(), len(file.Rows))
	})()
	rows := make([]billing.ImportRow, len(file.Rows))
	for i, row := range file.Rows {
		stored, err := e.Subscription(ctx, row.ID)
		if err != nil && !errors.Is(err, billing.ErrNotFound) {
			return nil, billing.ImportResult{}, err
		}
		rows[i] = merge(stored, row.Details)
		compared.Add(1)
	}
	result, err := e.ImportBatch(ctx, billing.ImportRequest{Rows: rows, DryRun: dryRun, Done: &done})
	for _, refused := range result.Refused {
		file.Faults, err = append(file.Faults, file.Fault(file.Rows[refused.Index].Place, refused.Field, refused.Err.Error())), nil
	}
	slices.SortStableFunc(file.Faults, func(a, b importfile.Fault) int { return a.Compare(b.Place) })
	return rows, result, err
}

// merge lets a stored subscription keep what a row leaves out. A new one without a
// customer gets a customer of its own.
func merge(stored billing.Subscription, row importfile.Details) billing.ImportRow {
	sub := stored
	sub.ID, sub.Title, sub.Price, sub.PaidThrough = row.ID, row.Title, row.Price, row.PaidThrough
	sub.CustomerID = cmp.Or(row.CustomerID, stored.CustomerID, row.ID)
	sub.SignupID, sub.GoodsID = cmp.Or(row.SignupID, stored.SignupID), cmp.Or(row.GoodsID, stored.GoodsID)
	sub.MinPrice, sub.MaxPrice = cmp.Or(row.MinPrice, stored.MinPrice), cmp.Or(row.MaxPrice, stored.MaxPrice)
	sub.Interval = cmp.Or(row.Interval, stored.Interval)
	if row.HasStaticAmount {
		sub.StaticAmount = row.StaticAmount
	}
	return billing.ImportRow{Subscription: sub, Token: row.Token}
}
