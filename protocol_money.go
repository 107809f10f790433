package dana

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/dana/dana/internal/loose"
)

// valueMoney is how the Open API's payment calls take an amount.
type valueMoney struct {
	Currency string `json:"currency"`
	Value    int64  `json:"value,string"`
}

func (m Money) asValue() valueMoney { return valueMoney{m.Currency, m.Minor} }

// centMoney is how create subscription takes an amount.
type centMoney struct {
	Cent          int64  `json:"cent,string"`
	CurrencyValue string `json:"currencyValue"`
}

func (m Money) asCent() centMoney { return centMoney{m.Minor, currencyNumbers[m.Currency]} }

// openAPIMoney reads every shape that an amount has in the Open API.
type openAPIMoney struct {
	Money
	present bool // a number was given, be it zero
}

func (m *openAPIMoney) UnmarshalJSON(data []byte) error { return m.read(data, false) }

// historyMoney is an amount in a subscription's history. That page gives rupiah
// with a point, so there a bare 10000.0 or 1.0E4 counts rupiah.
type historyMoney struct{ openAPIMoney }

func (m *historyMoney) UnmarshalJSON(data []byte) error { return m.read(data, true) }

// read takes a string with a decimal point for major units, and any other for minor.
// A bare number with a fraction or an exponent is a float, which may be spelled in many
// ways. So its unit is the field's: minor, unless floatsAreMajor is set.
func (m *openAPIMoney) read(data []byte, floatsAreMajor bool) error {
	var w struct {
		Cent, Value, Amount     loose.Number
		Currency, CurrencyValue loose.String
	}
	if err := loose.Unmarshal(data, &w); err != nil {
		return fmt.Errorf("an amount is malformed: %w", err)
	}
	number, inCents := cmp.Or(w.Cent, w.Value, w.Amount), w.Cent.Text != ""
	*m = openAPIMoney{Money{Currency: currencyCode(string(cmp.Or(w.Currency, w.CurrencyValue)))}, number.Text != ""}

	text, err := number.Plain()
	major := strings.Contains(text, ".")
	if number.IsFloat() {
		major = floatsAreMajor
	}
	switch {
	case err != nil, text == "":
	case major && !inCents:
		m.Minor, err = loose.Hundredths(text)
	default:
		if m.Minor, err = strconv.ParseInt(text, 10, 64); err != nil || !loose.IsDigits(text) {
			err = errors.New("is not a count of minor units that fits 64 bits")
		}
	}
	if err != nil {
		return fmt.Errorf("amount %q %w", number.Text, err)
	}
	return nil
}

// agrees reports whether all that the gateway gave of the amount equals want.
func (m openAPIMoney) agrees(want Money) bool {
	return (!m.present || m.Minor == want.Minor) && agrees(m.Currency, want.Currency)
}

// matches reports whether a gateway's amount, which may lack its currency, is want.
func (m Money) matches(want Money) bool {
	return m.Minor == want.Minor && agrees(m.Currency, want.Currency)
}

// currencyCode turns a known ISO number into its code, and keeps anything else.
func currencyCode(text string) string {
	for code, number := range currencyNumbers {
		if text == number {
			return code
		}
	}
	return text
}

// majorAmount is a SNAP or card amount as Money.
func majorAmount(m loose.MajorUnits, currency loose.String) Money {
	return Money{int64(m), string(currency)}
}
