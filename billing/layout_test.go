package billing

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func parseSource(dir string) (files []*ast.File) {
	for _, path := range must(filepath.Glob(filepath.Join(dir, "*.go"))) {
		if !strings.HasSuffix(path, "_test.go") {
			files = append(files, must(parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)))
		}
	}
	return files
}

// TestLayersReachOnlyWhatTheyMay keeps I/O out of the rules, DANA out of the
// transactions, and SQL out of this package.
func TestLayersReachOnlyWhatTheyMay(t *testing.T) {
	t.Parallel()
	for dir, forbidden := range map[string]*regexp.Regexp{
		"internal/rule":  regexp.MustCompile(`^"(context|database/sql|net/http|os|.*rand.*|.*/sqldb)"$|^(time\.(Now|Since|Until)|dana\.(New)?Client)$`),
		"internal/store": regexp.MustCompile(`^"net/http"$|^dana\.(New)?Client$`),
		".":              regexp.MustCompile(`^"database/sql"$|\b(FROM|INTO|UPDATE) @`),
	} {
		files := parseSource(dir)
		require.NotEmpty(t, files)
		for _, file := range files {
			for node := range ast.Preorder(file) {
				switch node := node.(type) {
				case *ast.BasicLit:
					assert.False(t, forbidden.MatchString(node.Value), "%s has %s", dir, node.Value)
				case *ast.SelectorExpr:
					name := fmt.Sprint(node.X, ".", node.Sel)
					assert.False(t, forbidden.MatchString(name), "%s uses %s", dir, name)
				}
			}
		}
	}
}

// TestPublicConstantsAreTheRules compares the two packages' copies, which exist so
// that the public ones have their values and comments in the documentation.
func TestPublicConstantsAreTheRules(t *testing.T) {
	t.Parallel()
	shared := []string{"InvoiceState", "SubscriptionState", "RefundState", "EventType", "FlagKind", "AccessReason"}
	constants := func(dir string) map[string]string {
		values := map[string]string{}
		for _, file := range parseSource(dir) {
			for node := range ast.Preorder(file) {
				spec, ok := node.(*ast.ValueSpec)
				if ok && len(spec.Values) == 1 && slices.Contains(shared, fmt.Sprint(spec.Type)) {
					values[spec.Names[0].Name] = must(strconv.Unquote(spec.Values[0].(*ast.BasicLit).Value))
				}
			}
		}
		return values
	}
	public := constants(".")
	require.Contains(t, public, "InvoicePaid")
	assert.Equal(t, constants("internal/rule"), public)
	for name, value := range public {
		assert.Equal(t, strings.HasPrefix(name, "Flag"), strings.HasPrefix(name, "Flag") && FlagKind(value).Remedy() != "", "%s has no remedy", name)
	}
}
