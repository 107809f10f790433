package importfile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/dana/dana"
)

// lowPrice is the amount under which a price is most likely a mistake.
var lowPrice = dana.IDR(1000)

// ParsePrice reads plain rupiah, as JSON and a command line give them.
func ParsePrice(text string) (dana.Money, error) {
	price, err := parsePlain(text)
	if err != nil {
		return dana.Money{}, err
	}
	return price, checkNotLow(price)
}

func parsePlain(text string) (dana.Money, error) {
	amount, err := dana.ParseMoney(text, "IDR")
	switch {
	case err == nil:
		return amount, nil
	case quote(text) == notQuoted:
		return dana.Money{}, errors.New(notQuoted + " is not an amount of rupiah such as 25000")
	}
	return dana.Money{}, errors.New(strings.TrimPrefix(err.Error(), "dana: "))
}

func checkNotLow(price dana.Money) error {
	if price.Minor < lowPrice.Minor {
		return fmt.Errorf("%v is under %v; write whole rupiah without separators, such as 25000", price, lowPrice)
	}
	return nil
}

var (
	currencyMarks = regexp.MustCompile(`(?i)^(?:rp|idr)\.? ?| ?(?:rp|idr|rupiah)$|[.,]--?$`)
	cellAmount    = regexp.MustCompile(`^(\d+|[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:,\d{3})+|(?: \d{3})+|(?:['’]\d{3})+))(?:([.,])(\d{1,2}))?$`)
	thousandMarks = strings.NewReplacer(".", "", ",", "", " ", "", "'", "", "’", "")
)

// parseCellAmount reads rupiah as a spreadsheet in any language shows them. Rupiah
// never has three decimals, so a mark before three digits separates thousands.
func parseCellAmount(text string) (dana.Money, error) {
	number := currencyMarks.ReplaceAllString(strings.Join(strings.FieldsFunc(text, unicode.IsSpace), " "), "")
	if strings.ContainsAny(number, "eE") {
		number = withoutExponent(strings.Replace(number, ",", ".", 1))
		if _, decimals, _ := strings.Cut(number, "."); len(decimals) > 2 {
			number = "" // here they are decimals, and no thousands
		}
	}
	if parts := cellAmount.FindStringSubmatch(number); parts != nil {
		whole, point, decimals := parts[1], parts[2], parts[3]
		if point == "" || !strings.Contains(whole, point) {
			if amount, err := parsePlain(thousandMarks.Replace(whole) + "." + (decimals + "00")[:2]); err == nil {
				return amount, nil
			}
		}
	}
	return dana.Money{}, fmt.Errorf("%s is not an amount of rupiah such as 25000 or Rp25.000,00", quote(text))
}

var scientific = regexp.MustCompile(`^(\d)\.(\d+)[eE]\+?(\d{1,2})$`)

// withoutExponent writes out a number that has all of its digits. It leaves one
// such as 1.23E+06 to be refused, since a spreadsheet may have rounded it.
func withoutExponent(number string) string {
	parts := scientific.FindStringSubmatch(number)
	if parts == nil {
		return number
	}
	shift, err := strconv.Atoi(parts[3])
	if err != nil || shift > len(parts[2]) {
		return number
	}
	return strings.TrimSuffix(parts[1]+parts[2][:shift]+"."+parts[2][shift:], ".")
}

func checkCurrency(text string) error {
	if name := fold(text); name != "idr" && name != "rp" && name != "rupiah" {
		return fmt.Errorf("it must be IDR, not %s", quote(text))
	}
	return nil
}

func parseYesOrNo(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "ya", "benar", "1":
		return true, nil
	case "false", "f", "no", "n", "tidak", "salah", "0":
		return false, nil
	}
	return false, fmt.Errorf("%s is neither yes nor no", quote(text))
}

var (
	// intervalText is a count, a unit or both, or a duration such as P3M.
	intervalText  = regexp.MustCompile(`^(?:p|every |per |setiap )?(?:(\d{1,3})(?:[.,]0)?[ -]?)?([a-z]*)$`)
	intervalUnits = []struct {
		names []string
		unit  dana.IntervalUnit
		count int
	}{
		{[]string{"", "m", "month", "months", "monthly", "bulan", "bulanan"}, dana.IntervalMonthly, 1},
		{[]string{"quarter", "quarters", "quarterly", "triwulan"}, dana.IntervalMonthly, 3},
		{[]string{"y", "year", "years", "yearly", "annual", "annually", "tahun", "tahunan"}, dana.IntervalMonthly, 12},
		{[]string{"w", "week", "weeks", "weekly", "minggu", "mingguan"}, dana.IntervalWeekly, 1},
		{[]string{"d", "day", "days", "daily", "hari", "harian"}, dana.IntervalDaily, 1},
	}
)

// parseInterval takes a bare number for months, which is what DANA counts in.
func parseInterval(text string) (dana.Interval, error) {
	parts := intervalText.FindStringSubmatch(strings.ToLower(strings.Join(strings.Fields(text), " ")))
	if parts != nil && parts[1]+parts[2] != "" {
		count := number(cmp.Or(parts[1], "1"))
		for _, u := range intervalUnits {
			if count > 0 && slices.Contains(u.names, parts[2]) {
				return dana.Interval{Unit: u.unit, Count: count * u.count}, nil
			}
		}
	}
	return dana.Interval{}, fmt.Errorf("%s is not an interval such as monthly or 3 months", quote(text))
}

// number reads a few digits that a pattern has matched, and "" as 0.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
