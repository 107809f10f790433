package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
	"github.com/dana/dana/billing"
	"github.com/dana/dana/billing/internal/tools"
	"github.com/dana/dana/billing/internal/tz"
)

func TestImportedSubscriptionIsBilled(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	token := r.DANA.NewCustomer(dana.IDR(100_000))
	id := r.DANA.NewSubscription(token, price, price)
	year, month, day := r.Now().In(tz.Jakarta).AddDate(0, 0, 10).Date()
	paidThrough := time.Date(year, month, day+1, 0, 0, 0, 0, tz.Jakarta)
	file := filepath.Join(t.TempDir(), "subscribers.csv")
	require.NoError(t, os.WriteFile(file, fmt.Appendf(nil, "Pelanggan\r\n\r\nID;Customer ID;Access Token;Title;Price;Interval;Paid Through;Catatan\r\n%s;ani;%s;Emas;Rp25.000,00;3 bulan;%02d/%02d/%d;x\r\n",
		id, string(token), day, month, year), 0o600))

	dry := r.pipe("", "import", file, "--dates", "day-first", "--dry-run")
	assert.Equal(t, "Passed over what is not known: \"Catatan\".\n", dry.log)
	assert.Contains(t, dry.out, "Nothing was saved. Without --dry-run it would save 1 subscription: 1 new, 0 updated, 0 unchanged.\n")
	assert.Contains(t, dry.out, "Price: IDR 25,000.00\nPaid time ends: "+tools.DateTime(paidThrough))
	assert.Equal(t, "[\n]\n", r.ok("events", "--json"))

	assert.Contains(t, r.ok("import", file, "--dates", "day-first", "--operator", "dewi"), "Saved 1 subscription: 1 new")
	assert.Equal(t, importView{Saved: true, Unchanged: 1, Refused: []faultView{}}, decode[importView](t, r.ok("import", file, "--dates", "day-first", "--json")))
	assert.Regexp(t, `subscription.created .* ani .* dewi`, r.ok("events"))
	assert.True(t, paidThrough.Equal(must(r.Engine.Access(t.Context(), "ani", "Emas")).PaidThrough))
	assert.Equal(t, dana.Monthly(3), r.subscription(id).Interval)
	r.cycle(id)
	assert.Equal(t, dana.IDR(75_000), r.DANA.Balance(token))
}

func TestImportKeepsWhatARowLeavesOut(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	require.Zero(t, r.pipe(`{"id":"sub-1","customerId":"ani","signupId":"s","goodsId":"gold","accessToken":"t","title":"Gold","price":25000,
		"minPrice":20000,"maxPrice":30000,"staticAmount":true,"interval":3,"paidThrough":"`+r.Now().Format(time.DateOnly)+`"}`, "import").status)
	want := r.subscription("sub-1")
	require.True(t, want.StaticAmount)
	assert.Contains(t, r.pipe("id,accessToken,title,price\nsub-1,t,Emas,26000\nsub-2,u,Emas,26000", "add").out, "1 new, 1 updated")
	want.Title, want.Price = "Emas", dana.IDR(26_000)
	assert.Equal(t, want, r.subscription("sub-1"))
	assert.Equal(t, "sub-2", r.subscription("sub-2").CustomerID)
}

func TestImportNamesEveryBadRowAndSavesNone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	sheet := "id,accessToken,title,price,maxPrice\n" +
		"sub-1,t1,Gold,25000\n" +
		"sub-2,t2,Gold,25000,20000\n" +
		"sub-3,t3,Gold,free\n" +
		"sub-1,t1,Gold,26000\n" +
		strings.Repeat("x", 65) + ",t4,Gold,25000\n"
	assert.Equal(t, result{status: exitFailure, log: `row 3, column D (price): invalid: Price is IDR 25,000.00, above the subscription's MaxPrice of IDR 20,000.00
row 4, column D (price): price: "free" is not an amount of rupiah such as 25000 or Rp25.000,00
row 5, column A (id): row 2 has the same id, with other details; remove one of them
row 6, column A (id): invalid: ID has more than 64 characters
dana-billing: refused 4 rows; nothing was saved
`}, r.pipe(sheet, "import"))
	assert.Len(t, decode[importView](t, r.pipe(sheet, "import", "--json").out).Refused, 4)

	// Here only the reader refuses a row, and below only the engine does.
	assert.Equal(t, exitFailure, r.pipe(oneRow+"sub-2,budi,t,Gold,free", "import").status)
	const row = `{"id":"sub-%d","accessToken":"t","title":"Gold","price":{"minor":%d,"currency":"IDR"}}`
	assert.Contains(t, r.pipe(fmt.Sprintf(row+row, 1, 2500000, 2, 25000), "import").log, "line 1, subscription 2: invalid: Price is IDR 250.00, below the policy's minimum")
	assert.Contains(t, r.pipe("id,accessToken,title,price\n", "import").log, "the file has no subscriptions")
	assert.Empty(t, must(r.Engine.Subscriptions(t.Context(), billing.Query{})).Items)
}

func TestImportWarnsOfPaidTimeThatIsOver(t *testing.T) {
	t.Parallel()
	got := newRig(t).pipe("id,accessToken,title,price,paidThrough\nsub-1,t,Gold,25000,2020-01-31\nsub-2,u,Tea,5000,", "import")
	assert.Regexp(t, `Price: IDR 5,000.00 to IDR 25,000.00\n.*\nThe paid time is over in 1 row.*\nThere is no paidThrough in 1 row.*\n.* in 2 rows, which is the default without a customerId`, got.out)
	assert.Empty(t, got.log)
}

func TestImportNotesRepeats(t *testing.T) {
	t.Parallel()
	got := newRig(t).pipe(oneRow+"sub-1,ani,stored-token,Gold,25.000\nsub-2,ani,stored-token,Tea,5000", "import")
	assert.Contains(t, got.out, "Saved 2 subscriptions")
	assert.Equal(t, "Passed over 1 row that an earlier one equals.\n", got.log)
}

func TestImportRefusesTwoTokensForOneCustomer(t *testing.T) {
	t.Parallel()
	got := newRig(t).pipe(oneRow+"sub-2,ani,other-token,Tea,5000", "import")
	assert.Equal(t, exitFailure, got.status)
	assert.Contains(t, got.log, "row 3, column C (accessToken): row 2 gives this customer another token")
}
