package dana

import (
	"fmt"
	"math"
	"strings"

	"github.com/dana/dana/internal/loose"
)

// Money is an exact amount. Two amounts are equal when == says so.
type Money struct {
	// Minor counts hundredths: IDR 25,000 is 2500000, and USD 30.50 is 3050.
	Minor int64 `json:"minor"`
	// Currency is the ISO 4217 code. Requests take IDR, HKD and USD.
	Currency string `json:"currency"`
}

// currencyNumbers has the ISO 4217 number of each currency that the gateways
// name. All of them have two decimals.
var currencyNumbers = map[string]string{"IDR": "360", "HKD": "344", "USD": "840"}

// overflowed is the Currency of what [IDR] cannot represent. No arithmetic on
// Minor can turn such a value into a valid amount.
const overflowed = "overflow"

// IDR returns an amount of whole rupiah. If that overflows, it returns a Money
// that every call refuses.
//
// Write thousands as 25_000. Go reads 25.000 as twenty-five, so IDR(25.000)
// compiles and charges Rp25. A client with a logger warns of an amount under IDR 1,000.
func IDR(rupiah int64) Money {
	if rupiah > math.MaxInt64/100 || rupiah < math.MinInt64/100 {
		return Money{Currency: overflowed}
	}
	return Money{Minor: rupiah * 100, Currency: "IDR"}
}

// ParseMoney reads a plain decimal in major units, such as "25000" or "30.50".
// It refuses a sign, separators, more than two decimals, and "10.000", which is
// ten thousand in Indonesia and ten elsewhere.
func ParseMoney(amount, currency string) (Money, error) {
	if currencyNumbers[currency] == "" {
		return Money{}, fmt.Errorf("dana: currency %q is not IDR, HKD or USD", currency)
	}
	minor, err := loose.Hundredths(strings.TrimSpace(amount))
	if err != nil {
		return Money{}, fmt.Errorf("dana: amount %q %w", amount, err)
	}
	return Money{Minor: minor, Currency: currency}, nil
}

// Decimal returns the amount in major units with two decimals, as in "25000.00".
// It is the form that [ParseMoney] reads.
func (m Money) Decimal() string {
	digits, negative := strings.CutPrefix(fmt.Sprintf("%+04d", m.Minor), "-")
	digits = strings.TrimPrefix(digits, "+")
	text := digits[:len(digits)-2] + "." + digits[len(digits)-2:]
	if negative {
		return "-" + text
	}
	return text
}

// String returns the amount for people to read, as in "IDR 25,000.00".
func (m Money) String() string {
	if m.Currency == overflowed {
		return "an overflowed amount"
	}
	sign, whole, hundredths := m.split(",")
	return strings.TrimSpace(m.Currency + " " + sign + whole + "." + hundredths)
}

// Display returns the amount as Indonesian customers write it, with a point
// between thousands: "Rp49.000", or "-Rp49.000" below zero. It never rounds: sen
// follow a comma if there are any, as in "Rp49.000,50". Another currency keeps its
// code and both decimals, as in "USD 1.030,00". [ParseMoney] does not read this form.
func (m Money) Display() string {
	sign, whole, hundredths := m.split(".")
	switch {
	case m.Currency == overflowed:
		return m.String()
	case m.Currency != "IDR":
		return sign + strings.TrimSpace(m.Currency+" "+whole+","+hundredths)
	case hundredths == "00":
		return sign + "Rp" + whole
	}
	return sign + "Rp" + whole + "," + hundredths
}

// split returns the parts of [Money.Decimal], with separator between thousands.
func (m Money) split(separator string) (sign, whole, hundredths string) {
	whole, hundredths, _ = strings.Cut(m.Decimal(), ".")
	if m.Minor < 0 {
		sign, whole = "-", whole[1:]
	}
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + separator + whole[i:]
	}
	return sign, whole, hundredths
}
