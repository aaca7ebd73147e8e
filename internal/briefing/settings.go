package briefing

import (
	"reflect"
	"regexp"
	"strings"

	"github.com/sysrisk/sysrisk/internal/figure"
	"github.com/sysrisk/sysrisk/internal/monitor"
)

// settingWords has the words of the monitor's form for the fields and choices of its
// definition. Warnings name them as in JSON, which a briefing's readers never see.
type settingWords map[string]string

func settingWordsOf(d monitor.Definition) settingWords {
	words := settingWords{}
	words.addFields(reflect.TypeOf(d), map[reflect.Type]bool{})
	// What the user has named, and the indicators, stay as they are.
	for _, in := range d.Reads() {
		for _, name := range []string{in.Name, in.Series, in.Minus, in.Monitor, in.Indicator} {
			delete(words, name)
		}
	}
	for _, name := range d.Layout().Indicators {
		delete(words, name)
	}
	return words
}

func (words settingWords) addFields(t reflect.Type, seen map[reflect.Type]bool) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || seen[t] {
		return
	}
	seen[t] = true
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name == "" || name == "-" {
			continue
		}
		words.add(name, field.Tag.Get("label"))
		choices := monitor.ChoicesOf(field.Tag)
		for value := range strings.SplitSeq(field.Tag.Get("enum"), ",") {
			words.add(value, choices[value])
		}
		words.addFields(field.Type, seen)
	}
}

// add spells the name itself out if it has no label, or several. One without an
// underscore can't be told from an ordinary word.
func (words settingWords) add(name, label string) {
	if !strings.Contains(name, "_") {
		return
	}
	if other, known := words[name]; label == "" || (known && other != label) {
		label = figure.Capital(strings.ReplaceAll(name, "_", " "))
	}
	words[name] = label
}

// quotationOrName matches whole names, ids with points included. A quotation is the user's text.
var quotationOrName = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\w+(?:[.-]\w+)*`)

func (words settingWords) inWords(warnings []string) (worded []string) {
	for _, warning := range warnings {
		worded = append(worded, quotationOrName.ReplaceAllStringFunc(warning, func(name string) string {
			if label, ok := words[name]; ok {
				return "“" + label + "”"
			}
			return name
		}))
	}
	return worded
}
