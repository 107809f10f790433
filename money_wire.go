package dana

import (
	"cmp"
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

func (m *openAPIMoney) UnmarshalJSON(data []byte) error {
	var w struct{ Cent, Value, Amount, Currency, CurrencyValue loose.String }
	if err := loose.Unmarshal(data, &w); err != nil {
		return fmt.Errorf("an amount is malformed: %w", err)
	}
	text := string(cmp.Or(w.Cent, w.Value, w.Amount))
	*m = openAPIMoney{Money{Currency: currencyCode(string(cmp.Or(w.Currency, w.CurrencyValue)))}, text != ""}

	var err error
	switch {
	case text == "":
	case w.Cent == "" && strings.Contains(text, "."):
		if m.Minor, err = parseMajor(text); err != nil {
			return fmt.Errorf("amount %q %w", text, err)
		}
	default:
		if m.Minor, err = strconv.ParseInt(text, 10, 64); err != nil || !isDigits(text) {
			return fmt.Errorf("amount %q is not a count of minor units that fits 64 bits", text)
		}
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

// majorUnits reads a SNAP or card amount, with or without a point, as hundredths.
type majorUnits int64

func (m *majorUnits) UnmarshalJSON(data []byte) error {
	var s loose.String
	if err := s.UnmarshalJSON(data); err != nil || s == "" {
		return err
	}
	text := string(s)
	if data[0] != '"' && strings.Contains(text, ".") && !strings.ContainsAny(text, "eE") {
		// In a JSON number a point is a decimal point, so 30.000 is thirty.
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	minor, err := parseMajor(text)
	if err != nil {
		return fmt.Errorf("amount %q %w", s, err)
	}
	*m = majorUnits(minor)
	return nil
}

func (m majorUnits) withCurrency(currency loose.String) Money {
	return Money{int64(m), string(currency)}
}
