package sqldb

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

// target is what a database's name means. One of its fields is set.
type target struct{ postgres, path string }

var (
	postgresURL      = regexp.MustCompile(`^postgres(ql)?://`)
	postgresSettings = regexp.MustCompile(`(^|\s)(host|hostaddr|port|dbname|user|password|service|sslmode|search_path|pool_max_conns)\s*=`)
	anyURL           = regexp.MustCompile(`^[\w+]+://`)
	endsInSearchPath = regexp.MustCompile(`search_path[^&]*$`)
)

// mistake is a way in which a name goes wrong, and what to say about it.
type mistake struct {
	pattern *regexp.Regexp
	advice  string
}

const pathOrURL = "must be the path of a file or a postgres:// URL"

var (
	// mistakes make a name neither PostgreSQL's settings nor a path.
	mistakes = []mistake{
		{regexp.MustCompile(`^$`), pathOrURL + ", and is empty"},
		{regexp.MustCompile(`^(export\s+)?[A-Z][A-Z0-9_]*\s*[=:]\s*["']?(\w+://|\w+=)`), "starts with the name of a variable; give only its value"},
		{regexp.MustCompile(`^(file:)?:memory:`), pathOrURL + "; a database in memory would forget everything"},
		{regexp.MustCompile(`(?i)^(file|sqlite3?|jdbc:sqlite):`), pathOrURL + "; give a file's path with no prefix and no options"},
		{regexp.MustCompile(`(?i)^(psql\s|[\w+:]*://|(jdbc|postgres(ql)?|pgsql):)`), pathOrURL + ", which starts with exactly those characters"},
		{regexp.MustCompile(`^~/`), "starts with ~, which only a shell expands; give the whole path"},
	}
	// pathMistakes apply to the name of a new file.
	pathMistakes = []mistake{
		{regexp.MustCompile(`\?`), "has options after a ?, and a file's path takes none"},
		{regexp.MustCompile(`\$[{(A-Z]|\{\{|^%\w+%$|^<.*>$`), "has a variable or a placeholder that was not replaced"},
		{regexp.MustCompile("\\pC|\\s#|^[\"'`“”‘’]|[\"'`“”‘’,;]$"), "has a stray quote, separator, comment or invisible character"},
	}
	// connectionSyntax is usual in an address, and rare in a path.
	connectionSyntax = regexp.MustCompile(`[:=@;]`)
)

// parseName finds what a name means, or refuses it: a name that is wrongly taken for
// a path would give an empty database. Its errors never quote the name.
func parseName(name string) (target, error) {
	if isFile(name) {
		return target{path: name}, nil // however odd its name, it may hold data
	}
	if postgresURL.MatchString(name) && endsInSearchPath.MatchString(name) {
		return target{postgres: name}, nil // trimming it could change the schema's name
	}
	name = unwrap(name)
	if postgresURL.MatchString(name) {
		return target{postgres: name}, nil
	}
	if err := firstMistake(mistakes, name); err != nil {
		return target{}, err
	}
	if postgresSettings.MatchString(name) {
		return target{postgres: name}, nil
	}
	if err := checkPath(name); err != nil {
		return target{}, err
	}
	return target{path: name}, nil
}

// MissingFile returns the SQLite file that opening a name would create, in a form that
// is safe to print. It is empty if the name means anything else, or is refused.
func MissingFile(name string) string {
	t, err := parseName(name)
	if err != nil || t.path == "" {
		return ""
	}
	if _, err := os.Stat(t.path); !errors.Is(err, fs.ErrNotExist) {
		return ""
	}
	return Redact(t.path)
}

func isFile(name string) bool {
	if anyURL.MatchString(name) || postgresSettings.MatchString(name) || name == ":memory:" {
		return false
	}
	info, err := os.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

func isDirectory(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// unwrap removes the spaces and quotes that an env file or a paste leaves around a value.
func unwrap(name string) string {
	name = strings.TrimFunc(name, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' })
	if last := len(name) - 1; last > 0 && name[0] == name[last] && strings.ContainsAny(name[:1], "\"'`") {
		return unwrap(name[1:last])
	}
	return name
}

func checkPath(path string) error {
	if isFile(path) {
		return nil
	}
	if isDirectory(path) {
		return errors.New("Config.Database is a directory; give the path of a file in it")
	}
	directory, file := filepath.Split(path)
	if !isDirectory(directory) {
		beforeOptions, _, _ := strings.Cut(path[len(filepath.VolumeName(path)):], "?")
		if connectionSyntax.MatchString(beforeOptions) {
			return errors.New("Config.Database " + pathOrURL + "; if it is a path, start it with / or ./")
		}
		file = path
	}
	return firstMistake(pathMistakes, file)
}

func firstMistake(known []mistake, name string) error {
	for _, m := range known {
		if m.pattern.MatchString(name) {
			return errors.New("Config.Database " + m.advice)
		}
	}
	return nil
}

var (
	// mayHaveAt matches the parts of a URL in which an @ is expected. One elsewhere ends
	// a password that was not escaped, whose rest would be taken for the address.
	mayHaveAt     = regexp.MustCompile(`^\w+://[^/@]*@|[?&](user|password|application_name|options|host|dbname|passfile|ssl\w+)=[^&]*`)
	strayPassword = regexp.MustCompile(`(?i)(password|pwd)\s*[=:]|://`)
	settingName   = regexp.MustCompile(`\b(port|sslmode|connect_timeout|target_session_attrs|default_query_exec_mode|pool_max_conns|pool_min_conns|service)\b`)
)

// parsePostgres also refuses a name whose password would end up in a setting that
// errors print, such as the host.
func parsePostgres(name string) (*pgxpool.Config, error) {
	if postgresURL.MatchString(name) && strings.Contains(mayHaveAt.ReplaceAllString(name, ""), "@") {
		return nil, errors.New("Config.Database has an @ out of place; in a URL's password write @ as %40, / as %2F and ? as %3F")
	}
	config, err := pgxpool.ParseConfig(name)
	if err != nil {
		return nil, fmt.Errorf("Config.Database cannot be read as a PostgreSQL URL or settings%s", safeCause(err))
	}
	settings := config.ConnConfig
	printed := []string{settings.Host, settings.User, settings.Database}
	for _, fallback := range settings.Fallbacks {
		printed = append(printed, fallback.Host)
	}
	for key, value := range settings.RuntimeParams {
		printed = append(printed, key+"="+value)
	}
	if strayPassword.MatchString(strings.Join(printed, "\x00")) {
		return nil, errors.New("Config.Database has a password or a URL inside another setting; check what separates them, and that none is empty")
	}
	return config, nil
}

// safeCause says what it can of pgx's error, whose text may hold a part of the password.
func safeCause(err error) string {
	if fileErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Sprintf(": %s: %v", Redact(fileErr.Path), fileErr.Err)
	}
	if parseErr, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
		parseErr.ConnString = ""
		if setting := settingName.FindString(parseErr.Error()); setting != "" {
			return ": check its " + setting
		}
	}
	return ": check its quotes and escapes"
}

var (
	plainPath = regexp.MustCompile(`^([A-Za-z]:\\)?[\pL\pN_ ./\\~+-]*$`)
	plainURL  = regexp.MustCompile(`^(postgres(?:ql)?://)(?:([\w.%-]*)(:[^@/]*)?(@))?((?:[\w.-]*|\[[0-9a-fA-F:]+\])(?::\d+)?(?:/[\w.-]*)?)(\?[^@]*)?$`)
)

// Redact returns a form of a database's name that is safe to print. It shows a plain
// path, and a well-formed URL without its password and parameters. Of anything else
// it shows nothing, since a password could be anywhere in it.
func Redact(name string) string {
	name = unwrap(name)
	if plainPath.MatchString(name) {
		return name
	}
	parts := plainURL.FindStringSubmatch(name)
	if parts == nil {
		return "[redacted]"
	}
	scheme, user, password, at, address := parts[1], parts[2], parts[3], parts[4], parts[5]
	if password != "" {
		password = ":xxxxx"
	}
	return scheme + user + password + at + address
}
