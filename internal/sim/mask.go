package sim

import (
	"regexp"
	"strings"

	"github.com/dana/dana/internal/redact"
)

const tokenPrefix = `(?:access|refresh|code|ott)-`

var (
	// issued matches the simulator's own tokens and client secret.
	issued = regexp.MustCompile(tokenPrefix + `[A-Z2-7]{26}|danatest-client-secret`)
	// cutToken matches what is left of a token at the end of a text that was cut.
	cutToken = regexp.MustCompile(tokenPrefix + `[A-Z2-7]+$`)
	// labelled matches any value under a secret's name, for a developer may well send
	// real credentials by mistake. It works on text, as a refused body need not be JSON.
	labelled = regexp.MustCompile(`(?i)((?:secret|token|token_?id|auth_?code|password|private_?key|api_?key|(?:^|[?&"'])ott)\\*["']?\s*[:=]\s*)(` +
		`"(?:[^"\\]|\\.)*"?|\\+"[^"]*"?|'[^']*'?|\[[^\]]*\]?|[^\s,&}"]+)`)
	// foreign matches all from a secret's name on, in a form whose values have no
	// known end: a web form, a URL's encoding, PHP or XML.
	foreign  = regexp.MustCompile(`(?is)((?:secret|token|auth_?code|password|private_?key|api_?key)(?:\]|%[0-9a-f]{2}|>|["']?\s*=>)).*`)
	bearer   = regexp.MustCompile(`(?i)(Bearer\s+)[^\s"\\]+`)
	userInfo = regexp.MustCompile(`(://)[^\s/@"]+@`)
	opening  = regexp.MustCompile(`^\\*["']`)
)

// maskIssued hides the simulator's own secrets. It keeps JSON and HTML well formed.
func maskIssued(data []byte) []byte { return issued.ReplaceAllLiteral(data, []byte(redact.Mask)) }

// mask hides all that looks like a secret in text from outside.
func mask(text string) string {
	text = foreign.ReplaceAllString(text, "${1}"+redact.Mask)
	text = labelled.ReplaceAllStringFunc(text, func(match string) string {
		parts := labelled.FindStringSubmatch(match)
		quote := opening.FindString(parts[2])
		if parts[2] == quote+quote { // that it is empty is worth seeing
			return match
		}
		return parts[1] + quote + redact.Mask + quote
	})
	text = bearer.ReplaceAllString(text, "${1}"+redact.Mask)
	text = userInfo.ReplaceAllString(text, "${1}"+redact.Mask+"@")
	return string(maskIssued([]byte(text)))
}

// excerpt returns a masked copy of the first limit bytes of text.
func excerpt[T string | []byte](text T, limit int) string {
	if len(text) <= limit {
		return mask(strings.ToValidUTF8(string(text), "\ufffd"))
	}
	return mask(cutToken.ReplaceAllLiteralString(strings.ToValidUTF8(string(text[:limit]), "\ufffd"), redact.Mask)) + "…"
}
