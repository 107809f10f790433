package dana_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"go/doc"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/dana/dana"
)

const modulePath = "github.com/dana/dana"

func read(path string) string { return string(must(os.ReadFile(path))) } //nolint:gosec // The tests name the files.

func goCommand(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...) //nolint:gosec // The tests give the arguments.
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	out, err := cmd.CombinedOutput()
	require.NoError(t, err, "go %s:\n%s", args, out)
	return string(out)
}

var goBlock = regexp.MustCompile("(?ms)^```go\n(.*?)^```$")

// TestDocsCompile builds every Go block in the docs, in a module of its own, and
// runs those that are programs or tests. A block without a package clause gets
// one, and its imports; one in package dana is built as a part of this package.
func TestDocsCompile(t *testing.T) {
	here, module := must(os.Getwd()), t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(module, name)
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
		return path
	}
	write("go.sum", read("go.sum"))
	write("go.mod", strings.Replace(read("go.mod"), modulePath, "merchant", 1)+fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", modulePath, here))

	var programs []string
	inPackage := map[string]string{}
	for _, page := range append(must(filepath.Glob("docs/*.md")), "README.md", "CONTRIBUTING.md") {
		for i, block := range goBlock.FindAllStringSubmatch(read(page), -1) {
			name, code := fmt.Sprint(strings.TrimSuffix(filepath.Base(page), ".md"), i+1), block[1]
			switch {
			case strings.Contains(code, modulePath+"/billing"): // that module builds it
			case strings.HasPrefix(code, "package dana\n"):
				inPackage[filepath.Join(here, name+".go")] = write(name+".txt", code)
			case strings.Contains(code, "func main()"):
				write(name+"/main.go", code)
				programs = append(programs, "./"+name)
			case strings.Contains(code, "func Test"):
				write(name+"/block_test.go", withImports(code))
			default:
				write(name+"/block.go", withImports(code))
			}
		}
	}
	require.NotEmpty(t, programs)
	require.NotEmpty(t, inPackage)
	assert.Contains(t, goCommand(t, module, "test", "-vet=off", "./..."), "ok")
	for _, program := range programs {
		goCommand(t, module, "run", program)
	}
	goCommand(t, here, "build", "-overlay", write("overlay.json", string(must(json.Marshal(map[string]map[string]string{"Replace": inPackage})))), ".")
}

func withImports(code string) string {
	if strings.HasPrefix(code, "package ") {
		return code
	}
	head := "package block\n"
	for _, path := range []string{"context", "errors", "fmt", "log", "log/slog", "net/http", "net/http/httptest", "os", "strings", "testing", "time", modulePath, modulePath + "/danatest", "github.com/jarcoal/httpmock"} {
		if regexp.MustCompile(`\b` + filepath.Base(path) + `\.[A-Z]`).MatchString(code) {
			head += fmt.Sprintf("import %q\n", path)
		}
	}
	return head + code
}

func TestEveryMethodHasAnExample(t *testing.T) {
	var examples string
	for _, file := range must(filepath.Glob("example*_test.go")) {
		examples += read(file)
	}
	client := reflect.TypeFor[*dana.Client]()
	for i := range client.NumMethod() {
		if name := client.Method(i).Name; name != "Format" && name != "LogValue" {
			assert.True(t, regexp.MustCompile(`func ExampleClient_`+name+`\(\) \{\n(\t.*\n|\n)*?\t// Output:`).MatchString(examples), name)
		}
	}
}

// TestExamplesStandAlone checks that each example can be copied and run, as it
// leans on no other file.
func TestExamplesStandAlone(t *testing.T) {
	for _, name := range append(must(filepath.Glob("example*_test.go")), must(filepath.Glob("*/example*_test.go"))...) {
		file := must(parser.ParseFile(token.NewFileSet(), name, nil, parser.ParseComments))
		for _, example := range doc.Examples(file) {
			assert.NotNil(t, example.Play, "Example%s in %s", example.Name, name)
		}
	}
}

func TestOnlyUUIDIsLinked(t *testing.T) {
	modules := goCommand(t, ".", "list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}", ".", "./danatest")
	assert.Equal(t, []string{"github.com/google/uuid"}, strings.Fields(modules))
}

var (
	link    = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading = regexp.MustCompile(`(?m)^#+ (.*)$`)
)

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range slices.Concat(must(filepath.Glob("*.md")), must(filepath.Glob("docs/*.md")), must(filepath.Glob("examples/*/*.md"))) {
		for _, match := range link.FindAllStringSubmatch(goBlock.ReplaceAllString(read(page), ""), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(match[1], filepath.Base(page)))
			if _, err := os.Stat(target); !assert.NoError(t, err, page) || match[2] == "" {
				continue
			}
			var anchors []string
			for _, h := range heading.FindAllStringSubmatch(read(target), -1) {
				anchors = append(anchors, strings.NewReplacer(" ", "-", ".", "", ",", "", "'", "", "`", "").Replace(strings.ToLower(h[1])))
			}
			assert.Contains(t, anchors, match[2], "%s links to %s", page, target)
		}
	}
}
