package envfile

import (
	"bytes"
	"encoding/binary"
	"strings"
	"unicode/utf16"
)

// plainText returns a file's text with Unix line endings and no byte-order mark.
func plainText(data []byte) string {
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\uFEFF", "").Replace(decodeText(data))
}

// decodeText reads UTF-16, as Windows PowerShell writes it, by its byte-order mark
// or by the zero byte of its first letter. It takes anything else for UTF-8.
func decodeText(data []byte) string {
	var order binary.ByteOrder
	switch {
	case len(data) < 2:
		return string(data)
	case bytes.HasPrefix(data, []byte{0xFF, 0xFE}), data[1] == 0:
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xFE, 0xFF}), data[0] == 0:
		order = binary.BigEndian
	default:
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}
