package sqldb

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Every password in these tests starts and ends with this word.
const password = "hunter"

const (
	goodURL      = "postgres://shop:hunter@127.0.0.1:5432/shop?sslmode=disable"
	goodSettings = "host=127.0.0.1 user=shop password=hunter dbname=shop"
)

var understood = map[string]target{
	goodURL:                               {postgres: goodURL},
	` ` + goodURL:                         {postgres: goodURL},
	goodURL + "\r\n":                      {postgres: goodURL},
	`"` + goodURL + `"`:                   {postgres: goodURL},
	"\uFEFF' " + goodURL + "'\n":          {postgres: goodURL},
	goodSettings:                          {postgres: goodSettings},
	`"` + goodSettings + `"`:              {postgres: goodSettings},
	"TimeZone=UTC " + goodSettings:        {postgres: "TimeZone=UTC " + goodSettings},
	"postgres:///shop?host=/tmp":          {postgres: "postgres:///shop?host=/tmp"},
	"postgres://h:5432/shop?user=me@h":    {postgres: "postgres://h:5432/shop?user=me@h"},
	"postgres://h/shop?search_path=a\t":   {postgres: "postgres://h/shop?search_path=a\t"},
	"postgres://me:hunter?hunter@h/shop":  {postgres: "postgres://me:hunter?hunter@h/shop"},
	"postgres://me:hunter#hunter@h/shop":  {postgres: "postgres://me:hunter#hunter@h/shop"},
	"host=h password='hunter ://hunter' ": {postgres: "host=h password='hunter ://hunter'"},
	"notes.db":                            {path: "notes.db"},
	` "notes.db"` + "\n":                  {path: "notes.db"},
	"Bob's 100% notes#1.db":               {path: "Bob's 100% notes#1.db"},
	"./12:30=a@b.db":                      {path: "./12:30=a@b.db"},
	"./file:notes.db":                     {path: "./file:notes.db"},
}

var refused = map[string]string{
	"":                                        "is empty",
	` "" `:                                    "is empty",
	":memory:":                                "in memory",
	"file::memory:?cache=shared":              "in memory",
	"file:notes.db":                           "no prefix",
	"file:///tmp/notes.db":                    "no prefix",
	"sqlite://notes.db":                       "no prefix",
	"sqlite3:notes.db":                        "no prefix",
	"jdbc:sqlite:notes.db":                    "no prefix",
	"notes.db?_journal_mode=WAL":              "options after a ?",
	"./notes.db?_auth_pass=hunter":            "options after a ?",
	"~/notes.db":                              "only a shell",
	"$DATABASE_URL":                           "not replaced",
	"${HOME}/notes.db":                        "not replaced",
	"%DATABASE_URL%":                          "not replaced",
	"{{ .Values.database }}":                  "not replaced",
	"<database>":                              "not replaced",
	"notes.db # the notes":                    "stray",
	`"notes.db`:                               "stray",
	"“notes.db”":                              "stray",
	"notes\u200b.db":                          "stray",
	"notes.db,":                               "stray",
	".":                                       "a directory",
	"missing/notes.db":                        "missing/notes.db cannot be created: no such file",
	"DATABASE_URL=" + goodURL:                 "only its value",
	`export DB="` + goodURL + `"`:             "only its value",
	"DATABASE_URL: " + goodURL:                "only its value",
	"DATABASE_URL=" + goodSettings:            "only its value",
	"DATABASE=notes.db":                       "postgres:// URL",
	"Data Source=notes.db":                    "postgres:// URL",
	"Host=h;Username=me;Password=hunter":      "postgres:// URL",
	"localhost:5432":                          "postgres:// URL",
	"me:hunter@h/shop?sslmode=disable":        "postgres:// URL",
	"me:hunter@tcp(h:3306)/shop":              "postgres:// URL",
	"//me:hunter@h/shop":                      "postgres:// URL",
	`"` + goodURL:                             "postgres:// URL",
	"mysql://me:hunter@h/shop":                "postgres:// URL",
	"jdbc:postgresql://h/s?password=hunter":   "postgres:// URL",
	"postgresql+psycopg2://me:hunter@h/shop":  "postgres:// URL",
	"POSTGRES://me:hunter@h/shop":             "postgres:// URL",
	"postgres:/me:hunter@h/shop":              "postgres:// URL",
	"psql '" + goodURL + "'":                  "postgres:// URL",
	"postgres://me:hunter@hunter@h/shop":      "%40",
	"postgres://me:hunter/hunter@h/shop":      "%2F",
	"postgres://me:12/hunter?hunter@h/shop":   "%2F",
	"postgres://me:hunter%hunter@h/shop":      "escapes",
	"postgres://me:hunter@h:port/shop":        "its port",
	"postgres://me:hunter@h/s?sslmode=yes":    "its sslmode",
	"postgres://h/s?sslrootcert=/missing.pem": "/missing.pem: no such file",
	"postgres://h/shop&password=hunter":       "inside another setting",
	"host=h password=hunter hunter":           "quotes",
	"host=h password = 'hunter":               "quotes",
	"host=h user= password=hunter":            "inside another setting",
	"host=h;password=hunter":                  "inside another setting",
	"host=" + goodURL:                         "inside another setting",
}

func TestNamesThatAreUnderstood(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, want := range understood {
		got, err := parseName(name)
		require.NoError(t, err, name)
		assert.Equal(t, want, got)
		assert.NotContains(t, Redact(name), password)
		if db := open(t, Config{Name: name, Schema: "base"}); !db.IsPostgres() {
			exec(t, db, `CREATE TABLE IF NOT EXISTS t (n)`)
			assert.FileExists(t, want.path+"-wal")
		}
	}
}

func TestNamesThatAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, want := range refused {
		_, err := Open(t.Context(), Config{Name: name})
		if assert.ErrorContains(t, err, want, name) {
			assert.Contains(t, err.Error(), "Config.Database")
			assert.NotContains(t, err.Error()+Redact(name), password)
		}
	}
	files, err := os.ReadDir(".")
	require.NoError(t, err)
	assert.Empty(t, files)
}

// The first releases took each of these names literally, and stored data under it.
func TestFileWithAnOddNameStillOpens(t *testing.T) {
	t.Chdir(t.TempDir())
	db := open(t, Config{Name: "notes.db"})
	exec(t, db, `CREATE TABLE t AS SELECT 1 AS n`)
	for _, name := range []string{"file:notes.db", "notes.db?_journal_mode=WAL", `"notes.db"`, " notes.db\n", "$DATABASE", "DATABASE=notes.db", "file::memory:"} {
		exec(t, db, `VACUUM INTO ?`, "./"+name)
		odd := open(t, Config{Name: name})
		exec(t, odd, `UPDATE t SET n = n + 1`)
		assert.Equal(t, 2, number(t, odd, `SELECT n FROM t`), name)
	}
}

func TestPathThatStartsWithTwoSlashes(t *testing.T) {
	t.Parallel()
	assert.Equal(t, 1, number(t, open(t, Config{Name: "/" + filepath.Join(t.TempDir(), "notes.db")}), `SELECT 1`))
}

func TestRedact(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]string{
		"/var/lib/shop/notes.db":              "/var/lib/shop/notes.db",
		`'` + goodURL + `'`:                   "postgres://shop:xxxxx@127.0.0.1:5432/shop",
		"postgres://[::1]/s?password=hunter":  "postgres://[::1]/s",
		"postgres://me@h/shop":                "postgres://me@h/shop",
		"postgres://me:12/hunter?x=hunter@h/": "[redacted]",
		goodSettings:                          "[redacted]",
	} {
		assert.Equal(t, want, Redact(name))
	}
}

// FuzzName checks that a name which is taken for a new file has nothing of a URL.
func FuzzName(f *testing.F) {
	for name := range understood {
		f.Add(name)
	}
	for name := range refused {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		got, err := parseName(name)
		if err != nil {
			require.ErrorContains(t, err, "Config.Database")
			return
		}
		require.NotEqual(t, got.path == "", got.postgres == "")
		require.Contains(t, name, got.path+got.postgres)
		if got.path != "" && !isFile(got.path) {
			require.NotRegexp(t, `^\s|\s$|^file:|^\w+://|\?[^/]*$`, got.path)
		}
	})
}

// FuzzPassword puts any password into a name, and anything before and after the
// name. No error may show the password, nor any setting that a later error prints.
func FuzzPassword(f *testing.F) {
	for _, seed := range [][3]string{{`"`, "", `"`}, {" ", "@", "\n"}, {"DB=", "/", ""}, {"jdbc:", "?", ";"}, {"", "/?=", ""}, {"", "@?", ""}, {"", " '", " #"}} {
		f.Add(seed[0], seed[1], seed[2])
	}
	f.Fuzz(func(t *testing.T, before, inside, after string) {
		// Some passwords turn the name into another that is well formed.
		if strings.Contains(before+after, password) || strings.ContainsAny(before, `'\`) || mayHaveAt.MatchString(inside) {
			t.Skip()
		}
		secret := password + inside + password
		quoted := strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(secret)
		for _, name := range []string{"postgres://me:" + secret + "@127.0.0.1/shop", "host=127.0.0.1 password='" + quoted + "' dbname=shop"} {
			name = before + name + after
			require.NotContains(t, Redact(name), password)
			got, err := parseName(name)
			if got.postgres != "" {
				config, parseErr := parsePostgres(got.postgres)
				if err = parseErr; err == nil {
					require.NotContains(t, config.ConnConfig.Host+config.ConnConfig.User+config.ConnConfig.Database, password, name)
				}
			}
			if err != nil {
				require.NotContains(t, err.Error(), password)
			}
		}
	})
}
