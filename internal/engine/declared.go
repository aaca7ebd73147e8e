package engine

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/store"
)

// declarations has the results of declaredIn by the digest of the text, since each
// update, poll and scrape would decode the same again. A size above 0 can't fail.
var declarations, _ = lru.New[[sha256.Size]byte, *monitor.Common](4096)

// declaredIn returns what a definition of any kind declares. Nothing may write to that.
func declaredIn(d *store.Definition) (*monitor.Common, error) {
	key := sha256.Sum256(d.JSON)
	if declared, ok := declarations.Get(key); ok {
		return declared, nil
	}
	declared := &monitor.Common{}
	if err := json.Unmarshal(d.JSON, declared); err != nil {
		return nil, err
	}
	declarations.Add(key, declared)
	return declared, nil
}

// decodedDefinition is one that an update has decoded, for the monitor's next.
type decodedDefinition struct {
	monitor.Definition
	text []byte
}

func (d decodedDefinition) Bytes() int { return 4 * len(d.text) }

// decodeForUpdate is Decode for a caller that, like the origins of a replay, changes nothing of it.
func (e *Engine) decodeForUpdate(stored store.Definition) (monitor.Definition, error) {
	if kept, ok := e.definitions.get(stored.Monitor); ok && bytes.Equal(kept.text, stored.JSON) {
		return kept.Definition, nil
	}
	d, err := e.Decode(stored)
	if err == nil {
		e.definitions.put(stored.Monitor, decodedDefinition{d, stored.JSON})
	}
	return d, err
}
