package importfile

import (
	"fmt"
	"regexp"
	"strings"
)

const takenForNumber = "seems to have been changed by a spreadsheet that took it for a number; " + formatAsText + ", or put an apostrophe before a value that is right"

// longNumber has one or two digits more than a spreadsheet keeps. Zeros there may be
// right, so only the whole column shows whether they are.
var longNumber = regexp.MustCompile(`^[1-9]\d{15,16}$`)

// longIDs is what a column holds of such numbers.
type longIDs struct {
	endInZeros []Place
	anyIntact  bool
}

func (f *File) noteLongIDs(place Place, cells []string) {
	for _, name := range idFields {
		i, found := f.columns[name]
		if !found || i >= len(cells) || !longNumber.MatchString(cells[i]) || formattedNumber.MatchString(cells[i]) {
			continue
		}
		column := f.longIDs[name]
		if strings.Trim(cells[i][15:], "0") == "" {
			column.endInZeros = append(column.endInZeros, place)
		} else {
			column.anyIntact = true
		}
		f.longIDs[name] = column
	}
}

// refuseRoundedIDs refuses the long numbers of a column in which all of them end in zeros.
func (f *File) refuseRoundedIDs() {
	for _, name := range idFields {
		if column := f.longIDs[name]; !column.anyIntact {
			for _, place := range column.endInZeros {
				f.refuse(place, name, fmt.Sprint(name, " ", takenForNumber))
			}
		}
	}
}
