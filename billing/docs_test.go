package billing

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestTheManualsCodeCompiles builds each Go block of the engine's pages as a package
// of its own, so that a reader can copy any one of them.
func TestTheManualsCodeCompiles(t *testing.T) {
	t.Parallel()
	dir, sources := t.TempDir(), map[string]string{}
	overlay := filepath.Join(dir, "overlay.json")
	args := []string{"build", "-overlay", overlay}
	for _, page := range []string{"billing", "operating"} {
		text, err := os.ReadFile("../docs/" + page + ".md") //nolint:gosec // The test names the pages.
		if os.IsNotExist(err) {
			require.NoDirExists(t, "../docs")
			t.Skip("the manual is outside this module")
		}
		blocks := regexp.MustCompile("(?ms)^```go\n(.*?)^```$").FindAllSubmatch(must(text, err), -1)
		require.NotEmpty(t, blocks, page)
		for i, block := range blocks {
			name := fmt.Sprint(page, i+1)
			source := filepath.Join(dir, name+".go")
			require.NoError(t, os.WriteFile(source, block[1], 0o600)) //nolint:gosec // The path is the test's.
			sources["manual/"+name+"/block.go"] = source
			args = append(args, "./manual/"+name)
		}
	}
	require.NoError(t, os.WriteFile(overlay, must(json.Marshal(map[string]map[string]string{"Replace": sources})), 0o600))
	out, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput() //nolint:gosec // The arguments are the test's.
	require.NoError(t, err, "%s", out)
}
