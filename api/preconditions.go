package api

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/api/internal/param"
	"github.com/sysrisk/sysrisk/internal/fault"
	"github.com/sysrisk/sysrisk/internal/store"
)

// An edition identifies a definition. It leads the ETag of a monitor or a source,
// whose rest follows the whole reply. A PUT compares only the edition, so that new
// data between a read and a write is no conflict.
type edition string

func editionOf(identity string) edition {
	sum := sha256.Sum256([]byte(identity))
	return edition(fmt.Sprintf("%x", sum[:8]))
}

// monitorEdition has the time, as versions start again once a monitor is deleted.
func monitorEdition(version int32, definedAt time.Time) edition {
	return editionOf(fmt.Sprint(version, " ", definedAt.UnixMicro()))
}

func sourceEdition(source *store.Source) edition {
	return editionOf(fmt.Sprintf("%d %#v %d", source.Key, source.Feed, source.Every))
}

// encodeDefined returns the JSON of a monitor or a source, and its ETag.
func encodeDefined[Row any](e edition, row Row) (body []byte, etag string, err error) {
	var text bytes.Buffer
	err = json.NewEncoder(&text).Encode(row)
	return text.Bytes(), strings.Replace(etagOf(text.Bytes()), `"`, `"`+string(e)+"-", 1), err
}

// sendDefined is sendJSON for a monitor or a source.
func sendDefined[Row any](e edition, row Row) (*stream, error) {
	body, etag, err := encodeDefined(e, row)
	return sendBytes(etag, jsonType, body), err
}

// isIn reports whether a list of ETags has the edition, which is empty if
// nothing is defined.
func (e edition) isIn(header string) bool {
	for etag := range strings.SplitSeq(header, ",") {
		etag = strings.TrimSpace(etag)
		own, _, _ := strings.Cut(strings.Trim(strings.TrimPrefix(etag, "W/"), `"`), "-")
		if e != "" && (etag == "*" || own == string(e)) {
			return true
		}
	}
	return false
}

// check returns the fault of a PUT whose conditions the edition in force fails.
func (e edition) check(p param.Preconditions, what, id string) error {
	switch {
	case p.IfMatch != "" && e == "":
		return fault.Stalef("there is no %s %q, so If-Match fails: leave that out to create it", what, id)
	case p.IfMatch != "" && !e.isIn(p.IfMatch):
		return fault.Stalef("%s %q no longer has the definition that If-Match stands for: GET it, make your change to that, and send its ETag", what, id)
	case e.isIn(p.IfNoneMatch):
		return fault.Stalef("%s %q exists already, so If-None-Match fails: choose another id, or leave that out to replace it", what, id)
	}
	return nil
}
