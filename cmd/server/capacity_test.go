package main

import (
	"strings"
	"testing"
)

func TestCapacityFlagsAreChecked(t *testing.T) {
	for args, mention := range map[string]string{
		"--step-workers 8 --model-memory 2GiB --metrics-indicators watched": "",
		"--estimate-workers 0":      "--estimate-workers is 0",
		"--model-memory 4":          "like 4GiB",
		"--retention 5y":            "",
		"--retention 36h":           "",
		"--retention 6m":            "like 5y",
		"--retention 0d":            "like 5y",
		"--retention 90":            "like 5y",
		"--retention 999y":          "like 5y",
		"--metrics-indicators ciss": "MONITOR/INDICATOR",
		"--metrics-indicators=":     "",
		"--metrics-indicators all":  "",
		"--metrics-indicators a/b, --oidc-session-length 1d": "",
		"--oidc-session-length 8":                            "write it like",
	} {
		_, err := newParser(t.Context()).Parse(strings.Fields("serve " + args))
		if (err == nil) != (mention == "") || (err != nil && !strings.Contains(err.Error(), mention)) {
			t.Errorf("%s: %v", args, err)
		}
	}
}
