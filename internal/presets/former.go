package presets

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"log/slog"
	"maps"

	"github.com/sysrisk/sysrisk/internal/store"
)

// formerFiles has a file for each monitor that a release declared otherwise, named by its id.
//
//go:embed former/*.json
var formerFiles embed.FS

// fields are those of a definition.
type fields map[string]json.RawMessage

// former is a monitor as an earlier release declared it.
type former struct {
	// Change says what was wrong with it, and what the preset has instead.
	Change string `json:"change"`
	Model  fields `json:"model"`
}

// Outdated returns what to tell the owner of a monitor that still has the model of
// an earlier release's preset, and else nothing. Its title and thresholds may be their own.
func Outdated(id string, definition json.RawMessage) string {
	content, err := formerFiles.ReadFile("former/" + id + ".json")
	if err != nil {
		return ""
	}
	var was former
	var is fields
	if json.Unmarshal(content, &was) != nil || json.Unmarshal(definition, &is) != nil {
		return ""
	}
	for _, name := range []string{"title", "group", "thresholds", "notify"} {
		delete(is, name)
	}
	if !maps.EqualFunc(is, was.Model, sameJSON) {
		return ""
	}
	const text = "this is the definition of an earlier release's preset, which %s. To take the new one, PUT the definition of GET /v1/templates/%s"
	return fmt.Sprintf(text, was.Change, TemplateID(id))
}

// sameJSON ignores spacing and the order of fields, which the database does not keep.
func sameJSON(a, b json.RawMessage) bool { return bytes.Equal(canonical(a), canonical(b)) }

func canonical(text json.RawMessage) []byte {
	var value any
	if json.Unmarshal(text, &value) != nil {
		return text
	}
	sorted, err := json.Marshal(value)
	if err != nil {
		return text
	}
	return sorted
}

func logIfOutdated(ctx context.Context, db *store.DB, m *store.Monitor, log *slog.Logger) error {
	d, err := db.Definition(ctx, m.Key, m.Version)
	if err != nil {
		return err
	}
	if advice := Outdated(m.ID, d.JSON); advice != "" {
		log.Warn("the preset has changed, and the monitor is kept as it is", "monitor", m.ID, "advice", advice)
	}
	return nil
}
