//go:build unix

package e2e

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/kinds"
	"github.com/sysrisk/sysrisk/internal/monitor"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

// unreleased lists the kinds and forms that no release has had yet, and so no
// backup, as in "ciss" or "ciss state head".
var unreleased = []string{"connectedness", "early_warning", "firm_risk", "growth_at_risk document outcomes", "hurdle document hurdle covariates", "credit_risk document credit firms at risk", "stress_indices document real-time fits", "stress_indices state mark"}

func TestStoredBackupsOfEveryKindGoOnAsIfUninterrupted(t *testing.T) {
	sharedtest.Long(t)
	t.Parallel()
	for _, file := range backupsNamed(t, "every-kind-*.zip") {
		t.Run(filepath.Base(file), func(t *testing.T) {
			record := readRecord(t, file)
			restored := &launch(t, program(t, "--database-url", restore(t, file))).Client
			for path, want := range record.Answers {
				checkAnswer(t, restored, record.Moments.fill(path), want, searchTolerance)
			}

			twin := &launch(t, program(t, "--database-url", pgtest.URL(t))).Client
			twinMoments := moments{}.take(t, twin, record.Before...)
			moments := record.Moments
			for i, step := range record.After {
				moments = moments.take(t, restored, step)
				twinMoments = twinMoments.take(t, twin, step)
				for path := range record.Answers {
					// The release retracted a crossing whenever its value moved, and that stays on record.
					if strings.Contains(path, "as_of=") || strings.Contains(path, "retracted=true") {
						continue
					}
					got := timeless(t, restored, moments.fill(path))
					want := timeless(t, twin, twinMoments.fill(path))
					drop(want, "iterations", "standing_reason", "state_reason")
					if i == 0 {
						// Some monitors still serve what the release published, in its words.
						drop(want, "reason", "warnings")
						drop(want, addedSinceRelease(restored, twin, record.Answers, path)...)
					}
					if difference := lacks(got, want, searchTolerance); difference != "" {
						t.Errorf("after %s, %s differs from its twin: %s", step.Name, path, difference)
					}
				}
			}

			for path, want := range record.Answers {
				if strings.Contains(path, "as_of=") {
					checkAnswer(t, restored, record.Moments.fill(path), want, searchTolerance)
				}
			}
		})
	}
}

// addedSinceRelease returns the fields that the monitor of a path can't have while it
// serves what the release published: the indicators added since, and the list of them all.
func addedSinceRelease(restored, twin *apitest.Client, answers map[string]any, path string) (fields []string) {
	own := monitorPath.FindString(path)
	released, _ := answers[own+"?"].(map[string]any)
	if released == nil || restored.Get(own)["published_at"] != released["published_at"] {
		return nil
	}
	for _, name := range twin.Get(own)["indicators"].([]any)[len(released["indicators"].([]any)):] {
		fields = append(fields, name.(string))
	}
	if fields != nil {
		fields = append(fields, "indicators")
	}
	return fields
}

var monitorPath = regexp.MustCompile(`^/v1/monitors/[^/?]+`)

// searchTolerance allows for a processor that rounds otherwise than the one that
// wrote the backup, so that searches stop elsewhere: those of the twin's
// estimates, and of the skew-t in views. On the same one, the answers are equal.
const searchTolerance = 1e-6

var timestamp = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+Z`)

// timeless returns an answer without the moments at which things were done.
func timeless(t *testing.T, c *apitest.Client, path string) (answer any) {
	t.Helper()
	text := timestamp.ReplaceAllString(c.Text("GET", path, ""), "a moment")
	if err := json.Unmarshal([]byte(text), &answer); err != nil {
		t.Fatal(err)
	}
	return answer
}

// drop removes fields from an answer, at any depth.
func drop(answer any, fields ...string) {
	switch answer := answer.(type) {
	case map[string]any:
		for _, field := range fields {
			delete(answer, field)
		}
		for _, value := range answer {
			drop(value, fields...)
		}
	case []any:
		for _, item := range answer {
			drop(item, fields...)
		}
	}
}

func TestStoredBackupsHoldEveryForm(t *testing.T) {
	t.Parallel()
	held := map[string]bool{}
	for _, file := range backupsNamed(t, "every-kind-*.zip") {
		for _, b := range bodiesIn(t, restore(t, file)) {
			held[b.Kind] = true
			if b.Body == nil {
				continue
			}
			form := formOf(t, b)
			held[formName(b.Kind, form)] = true
			decoded := reflect.ValueOf(form).MethodByName("Decode").Call([]reflect.Value{reflect.ValueOf(b.Body)})
			if !decoded[1].IsNil() {
				t.Fatalf("%s: %v", b.Kind, decoded[1])
			}
			if again := reflect.ValueOf(form).MethodByName("Encode").Call(decoded[:1]); !bytes.Equal(again[0].Bytes(), b.Body) {
				t.Errorf("%s is not stored again as its release stored it", formName(b.Kind, form))
			}
		}
	}
	for _, kind := range kinds.All() {
		if slices.Contains(unreleased, kind.Name) && !held[kind.Name] {
			continue
		}
		names := []string{kind.Name}
		for _, form := range kind.Forms {
			names = append(names, formName(kind.Name, form))
		}
		for _, name := range names {
			if listed := slices.Contains(unreleased, name); held[name] == listed {
				t.Errorf("%q must be either in a stored backup (%t) or listed as unreleased (%t)", name, held[name], listed)
			}
		}
	}
}

// storedBody is a document or a part of state. Each definition gives an empty one.
type storedBody struct {
	Kind, Class, Name string
	Body              []byte
}

func bodiesIn(t *testing.T, database string) []storedBody {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), database)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(context.Background())
	rows, _ := conn.Query(t.Context(), `
		SELECT kind, 'document', name, body FROM monitor_documents JOIN monitor_definitions USING (monitor, version)
		UNION ALL SELECT d.kind, 'state', s.name, s.body FROM monitor_state s
			JOIN monitors m ON m.key = s.monitor JOIN monitor_definitions d ON (d.monitor, d.version) = (m.key, m.version)
		UNION ALL SELECT kind, '', '', NULL FROM monitor_definitions`)
	bodies, err := pgx.CollectRows(rows, pgx.RowToStructByPos[storedBody])
	if err != nil {
		t.Fatal(err)
	}
	return bodies
}

func formOf(t *testing.T, b storedBody) monitor.Form {
	t.Helper()
	for _, kind := range kinds.All() {
		for _, form := range kind.Forms {
			matches, _ := filepath.Match(form.Schema().Name, b.Name)
			if matches && kind.Name == b.Kind && form.Schema().Class == b.Class {
				return form
			}
		}
	}
	t.Fatalf("the kind %s no longer declares the %s %q", b.Kind, b.Class, b.Name)
	return nil
}

func formName(kind string, form monitor.Form) string {
	return fmt.Sprintf("%s %s %s", kind, form.Schema().Class, form.Schema().Name)
}
