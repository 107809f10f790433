package check

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana"
)

func TestEveryConfigFieldHasItsVariable(t *testing.T) {
	for prefix, config := range map[string]reflect.Type{"": reflect.TypeFor[dana.Config](), "Card.": reflect.TypeFor[dana.CardConfig]()} {
		for _, field := range reflect.VisibleFields(config) {
			variable := inVariables(prefix + field.Name)
			known := slices.ContainsFunc(settings, func(s setting) bool { return strings.HasPrefix(variable, s.variable) })
			assert.True(t, known || field.Name == "Card", field.Name)
		}
	}
}
