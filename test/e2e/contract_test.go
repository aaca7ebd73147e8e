//go:build unix

package e2e

import (
	"flag"
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sysrisk/sysrisk/internal/apitest"
	"github.com/sysrisk/sysrisk/internal/feeds/feedtest"
	"github.com/sysrisk/sysrisk/internal/postgres/pgtest"
	"github.com/sysrisk/sysrisk/internal/sharedtest"
)

const contractFile = "testdata/contract/released.txt"

var (
	extendContract  = flag.Bool("extend-contract", false, "add what the program offers to "+contractFile)
	contractProgram = flag.String("contract-program", "", "absolute path of a program to examine in place of a new build")
)

// contract is what a program offers: for each subject, such as a flag or a field,
// a set of facts, such as its type or its allowed values. Its text has a line for
// each subject, with a tab before the facts and spaces between them.
type contract map[string]map[string]bool

func (c contract) add(subject string, facts ...string) {
	if c[subject] == nil {
		c[subject] = map[string]bool{}
	}
	for _, fact := range facts {
		c[subject][strings.ReplaceAll(fact, " ", "%20")] = true
	}
}

func parseContract(text string) contract {
	c := contract{}
	for line := range strings.Lines(text) {
		subject, facts, _ := strings.Cut(strings.TrimRight(line, "\r\n"), "\t")
		c.add(subject, strings.Fields(facts)...)
	}
	return c
}

func (c contract) String() string {
	var text strings.Builder
	for _, subject := range slices.Sorted(maps.Keys(c)) {
		facts := strings.Join(slices.Sorted(maps.Keys(c[subject])), " ")
		text.WriteString(strings.TrimSpace(subject+"\t"+facts) + "\n")
	}
	return text.String()
}

// without returns what c has and other lacks.
func (c contract) without(other contract) contract {
	rest := contract{}
	for subject, facts := range c {
		if other[subject] == nil {
			rest.add(subject)
		}
		for fact := range facts {
			if !other[subject][fact] {
				rest.add(subject, fact)
			}
		}
	}
	return rest
}

func TestContractLetsThingsComeButNotGo(t *testing.T) {
	released := parseContract("a\tx y\nb\nc\tz\n")
	for offered, want := range map[string]string{
		"a\tw x y\nb\tx\nc\tz\nd\n": "",
		"a\tx\nb\nc\ty z\n":         "a\ty\n",
		"a\tx y\n":                  "b\nc\tz\n",
	} {
		if gone := released.without(parseContract(offered)).String(); gone != want {
			t.Errorf("%q lacks %q, not %q", offered, want, gone)
		}
	}
}

func examinedProgram(t *testing.T, args ...string) *exec.Cmd {
	command := program(t, args...)
	if *contractProgram != "" {
		command.Path = *contractProgram
	}
	return command
}

// ofTheSample matches the subjects that show only once the sample's monitors have been fitted.
var ofTheSample = regexp.MustCompile(`^(view|reply|metric) `)

func TestReleasedContractHolds(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(contractFile)
	if err != nil {
		t.Fatal(err)
	}
	mock := feedtest.Start(t, 100)
	command := examinedProgram(t, "--database-url", pgtest.URL(t), "--fred-api-url", mock.URL, "--fred-api-key", feedtest.Key, "--log-level", "error")
	server := &launch(t, command).Client
	document := readOpenAPI(t, server)

	offered := contract{}
	offered.addCommand(t, nil)
	offered.addFlagChoices(t)
	offered.addGoNames(t)
	offered.addOperations(document)
	offered.addPages(server)
	sampled := false
	t.Run("views, replies and metrics", func(t *testing.T) {
		sharedtest.LongUnless(t, *extendContract)
		client := &apitest.Client{TB: t, URL: server.URL}
		offered.addSample(t, client, mock)
		offered.addViews(t, client, document)
		offered.addMetrics(client, mock)
		sampled = true
	})

	released := parseContract(string(text))
	if !sampled {
		maps.DeleteFunc(released, func(subject string, _ map[string]bool) bool { return ofTheSample.MatchString(subject) })
	}
	if gone := released.without(offered); len(gone) > 0 {
		t.Fatalf("a release offered these, so they must stay:\n%s", gone)
	}
	if *extendContract {
		checkSampleIsComplete(t, server, document, offered)
		if t.Failed() {
			return
		}
		if err := os.WriteFile(contractFile, []byte(offered.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}
