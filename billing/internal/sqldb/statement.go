package sqldb

import (
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
)

// maxStatements bounds each cache of statements, since a caller may build any
// number of them.
const maxStatements = 512

// statements translates ? and @ for one database, and remembers the results.
type statements struct {
	schema string // empty on SQLite
	known  sync.Map
	count  atomic.Int64
}

func (s *statements) native(statement string) string {
	if text, ok := s.known.Load(statement); ok {
		return text.(string)
	}
	if s.count.Add(1)%maxStatements == 0 {
		s.known.Clear()
	}
	text := translate(statement, s.schema)
	s.known.Store(statement, text)
	return text
}

// token matches a parameter, a table, or text in which neither counts.
var token = regexp.MustCompile(`(?s)\?|@[A-Za-z_]\w*|'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/`)

// translate names tables with their schema. Unlike a search_path, that also works
// behind a pooler.
func translate(statement, schema string) string {
	parameters := 0
	return token.ReplaceAllStringFunc(statement, func(text string) string {
		switch {
		case text == "?" && schema != "":
			parameters++
			return "$" + strconv.Itoa(parameters)
		case text == "?":
			// The plus hides the value from SQLite's planner, which would otherwise compile
			// the statement anew for each. So only a literal can match a partial index.
			return "+?"
		case text[0] == '@' && schema != "":
			return schema + "." + text[1:]
		case text[0] == '@':
			return text[1:]
		}
		return text
	})
}
