package sqldb

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/dana/dana/billing/internal/dbtest"
)

func TestTranslate(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ statement, postgres, sqlite string }{
		{`UPDATE @a SET b=? WHERE c IN (?,?)`, `UPDATE s.a SET b=$1 WHERE c IN ($2,$3)`, `UPDATE a SET b=+? WHERE c IN (+?,+?)`},
		{`'it''s @me?' "@b?" @c ?`, `'it''s @me?' "@b?" s.c $1`, `'it''s @me?' "@b?" c +?`},
		{"-- isn't @a?\n? /* @b's\n? */ @c '--' ?", "-- isn't @a?\n$1 /* @b's\n? */ s.c '--' $2", "-- isn't @a?\n+? /* @b's\n? */ c '--' +?"},
		{`a @> b`, `a @> b`, `a @> b`},
	} {
		assert.Equal(t, c.postgres, translate(c.statement, "s"))
		assert.Equal(t, c.sqlite, translate(c.statement, ""))
	}
}

func TestCachesOfStatementsAreBounded(t *testing.T) {
	t.Parallel()
	db := open(t, configFor(dbtest.Empty(t)))
	for i := range maxStatements + 10 {
		assert.Equal(t, i+1, number(t, db, fmt.Sprint(`SELECT ? + `, i), 1))
		assert.Equal(t, i, number(t, db, `SELECT ? + 0`, i))
	}
	known := 0
	for range db.statements.known.Range {
		known++
	}
	assert.LessOrEqual(t, known, maxStatements)
	if !db.IsPostgres() {
		assert.LessOrEqual(t, preparedStatements(t, db), maxStatements)
	}
}
