package console

import (
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"time"

	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/exportfile"
	"github.com/dana/dana/billing/internal/tz"
)

const monthLayout = "2006-01"

// download is a month's payments and refunds, as dana-billing exports them.
type download struct {
	month    time.Time
	forExcel bool
}

func export(query url.Values) (page, error) {
	month, err := time.ParseInLocation(monthLayout, query.Get("export"), tz.Jakarta)
	if err != nil {
		return page{}, fmt.Errorf("%w: %q is not a year and a month such as 2027-01", billing.ErrInvalid, query.Get("export"))
	}
	return page{download: &download{month, query.Has("excel-id")}}, nil
}

// send streams a download. After an error it breaks the connection, so that no browser
// saves a part of the month as the whole.
func (c *console) send(w http.ResponseWriter, r *http.Request, d download) {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="billing-`+d.month.Format(monthLayout)+`.csv"`)
	// A large month outlasts a timeout that suits pages. Not every writer has one to move.
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(15 * time.Minute))
	if err := exportfile.Write(w, c.engine.Entries(r.Context(), d.month, d.month.AddDate(0, 1, 0)), d.forExcel); err != nil {
		if r.Context().Err() == nil {
			slog.ErrorContext(r.Context(), "a download from the billing console failed", "error", err)
		}
		panic(http.ErrAbortHandler)
	}
}
