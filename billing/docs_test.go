package billing

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheManualsCodeCompiles(t *testing.T) {
	t.Parallel()
	manual, err := os.ReadFile("../docs/billing.md")
	if os.IsNotExist(err) {
		t.Skip("the manual is outside this module")
	}
	blocks := regexp.MustCompile("(?ms)^```go\n(.*?)^```$").FindAllSubmatch(must(manual, err), -1)
	require.NotEmpty(t, blocks)
	for _, block := range blocks {
		dir := t.TempDir()
		source, overlay := filepath.Join(dir, "block.go"), filepath.Join(dir, "overlay.json")
		require.NoError(t, os.WriteFile(source, block[1], 0o600)) //nolint:gosec // The path is the test's.
		require.NoError(t, os.WriteFile(overlay, must(json.Marshal(map[string]map[string]string{"Replace": {"manual/block.go": source}})), 0o600))
		out, err := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "./manual").CombinedOutput() //nolint:gosec // The path is the test's.
		require.NoError(t, err, "%s", out)
	}
}
