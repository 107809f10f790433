package importfile

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/dana/dana"
)

// field is the proper name of a column or a member.
type field string

const (
	fieldID            field = "id"
	fieldCustomerID    field = "customerId"
	fieldSignupID      field = "signupId"
	fieldAccessToken   field = "accessToken"
	fieldAccessExpiry  field = "accessTokenExpiryTime"
	fieldRefreshToken  field = "refreshToken"
	fieldRefreshExpiry field = "refreshTokenExpiryTime"
	fieldTitle         field = "title"
	fieldGoodsID       field = "goodsId"
	fieldPrice         field = "price"
	fieldMinPrice      field = "minPrice"
	fieldMaxPrice      field = "maxPrice"
	fieldCurrency      field = "currency"
	fieldStaticAmount  field = "staticAmount"
	fieldInterval      field = "interval"
	fieldPaidThrough   field = "paidThrough"
)

var (
	required = []field{fieldID, fieldAccessToken, fieldTitle, fieldPrice}
	fields   = slices.Concat(required, []field{
		fieldCustomerID, fieldSignupID, fieldAccessExpiry, fieldRefreshToken, fieldRefreshExpiry, fieldGoodsID,
		fieldMinPrice, fieldMaxPrice, fieldCurrency, fieldStaticAmount, fieldInterval, fieldPaidThrough,
	})
)

// fieldByName has each field under its folded name, and under others that can mean
// nothing else.
var fieldByName = func() map[string]field {
	names := map[string]field{
		"subscriptionid": fieldID, "token": fieldAccessToken,
		"priceidr": fieldPrice, "pricerp": fieldPrice, "harga": fieldPrice, "paiduntil": fieldPaidThrough,
		"accesstokenexpiry": fieldAccessExpiry, "refreshtokenexpiry": fieldRefreshExpiry,
	}
	for _, f := range fields {
		names[fold(string(f))] = f
	}
	return names
}()

func fieldNamed(name string) (field, bool) {
	f, known := fieldByName[fold(name)]
	return f, known
}

// fold leaves the letters and digits of a name, in lower case.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			return -1
		}
		return unicode.ToLower(r)
	}, name)
}

func join(names []field) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(names), "[]"), " ", ", ")
}

// source is a row of a spreadsheet, or a JSON object. A field that it leaves out is
// zero. An error of text follows the field's name, and the others stand alone.
type source interface {
	text(field) (string, error)
	// scalar is text that JSON may write without quotes.
	scalar(field) (string, error)
	price(field) (dana.Money, error)
}

// add reads a row, and keeps it or all of its faults.
func (f *File) add(place Place, from source) {
	r := rowReader{file: f, place: place, from: from}
	faultsBefore, datesBefore := len(f.Faults), len(f.dates.open)
	row := Row{Place: place, Details: Details{
		ID:         r.text(fieldID, checkIdentifier),
		CustomerID: r.text(fieldCustomerID, checkIdentifier),
		SignupID:   r.text(fieldSignupID, checkIdentifier),
		Token: dana.Token{
			AccessToken:  dana.Secret(r.text(fieldAccessToken, checkToken)),
			RefreshToken: dana.Secret(r.text(fieldRefreshToken, checkToken)),
		},
		Title:    r.text(fieldTitle, nil),
		GoodsID:  r.text(fieldGoodsID, nil),
		Price:    r.price(fieldPrice),
		MinPrice: r.price(fieldMinPrice),
		MaxPrice: r.price(fieldMaxPrice),
	}}
	r.parse(fieldCurrency, checkCurrency)
	r.parse(fieldInterval, func(text string) (err error) {
		row.Interval, err = parseInterval(text)
		return err
	})
	r.parse(fieldStaticAmount, func(text string) (err error) {
		row.StaticAmount, err = parseYesOrNo(text)
		row.HasStaticAmount = true
		return err
	})
	for _, name := range []field{fieldAccessExpiry, fieldRefreshExpiry, fieldPaidThrough} {
		r.parse(name, func(text string) error { return f.readDate(&row, name, text) })
	}
	if len(f.Faults) == faultsBefore {
		for i := datesBefore; i < len(f.dates.open); i++ {
			f.dates.open[i].row = len(f.Rows)
		}
		f.Rows = append(f.Rows, row)
	}
}

type rowReader struct {
	file  *File
	place Place
	from  source
}

func (r rowReader) text(name field, check func(string) error) string {
	text, err := r.from.text(name)
	if err == nil && check != nil {
		err = check(text)
	}
	if err != nil {
		r.file.refuse(r.place, name, fmt.Sprint(name, " ", err))
	} else if text == "" {
		r.leftOut(name)
	}
	return text
}

func (r rowReader) price(name field) dana.Money {
	price, err := r.from.price(name)
	if err != nil {
		r.file.refuse(r.place, name, fmt.Sprint(name, ": ", err))
	} else if price == (dana.Money{}) {
		r.leftOut(name)
	}
	return price
}

// parse calls read unless the field is left out.
func (r rowReader) parse(name field, read func(string) error) {
	text, err := r.from.scalar(name)
	if err == nil && text != "" {
		err = read(text)
	}
	if err != nil {
		r.file.refuse(r.place, name, fmt.Sprint(name, ": ", err))
	}
}

func (r rowReader) leftOut(name field) {
	switch name {
	case fieldID, fieldAccessToken:
		r.file.refuse(r.place, name, "it needs an "+string(name))
	case fieldTitle, fieldPrice:
		r.file.refuse(r.place, name, "it needs a "+string(name))
	}
}
