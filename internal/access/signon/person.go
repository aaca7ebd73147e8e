package signon

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/sysrisk/sysrisk/internal/access"
)

// NamePrefix starts a person's name in logs and the audit trail. No token's name can have it.
const NamePrefix = "sso:"

const longestName = 255

// Person is someone, or some program, that the provider vouches for.
type Person struct {
	Name string
	// Subject is the provider's own lasting id.
	Subject string
	// Groups has only those that give a scope.
	Groups []string
	// Unwelcome says why there are none.
	Unwelcome string
}

// ScopeOf returns the widest scope that any of the groups gives, or the empty one.
func (c Config) ScopeOf(groups []string) access.Scope {
	for _, scope := range []access.Scope{access.Admin, access.Write, access.Read} {
		if slices.ContainsFunc(groups, func(group string) bool { return slices.Contains(c.Groups[scope], group) }) {
			return scope
		}
	}
	return ""
}

// claims stay undecoded, since the operator chooses which are read.
type claims map[string]json.RawMessage

// find takes a claim's name, or else a path such as realm_access.roles.
func (c claims) find(name string) json.RawMessage {
	if value, ok := c[name]; ok {
		return value
	}
	for key, value := range c {
		var inner claims
		if rest, ok := strings.CutPrefix(name, key+"."); ok && json.Unmarshal(value, &inner) == nil {
			if found := inner.find(rest); found != nil {
				return found
			}
		}
	}
	return nil
}

func (c claims) text(name string) (text string) {
	_ = json.Unmarshal(c.find(name), &text) // Anything but a string counts as missing.
	return text
}

// list also takes a lone string, which some providers send for a single group.
func (c claims) list(name string) (list []string) {
	if text := c.text(name); text != "" {
		return []string{text}
	}
	_ = json.Unmarshal(c.find(name), &list) // Anything but strings counts as missing.
	return list
}

func (c Config) person(subject string, found claims) (Person, error) {
	if subject == "" {
		return Person{}, errors.New("the token names nobody: have the identity provider set sub")
	}
	name := found.text(c.NameClaim)
	if c.NameClaim == "" {
		email := found.text("email")
		if strings.Trim(string(found["email_verified"]), `"`) == "false" {
			email = ""
		}
		name = cmp.Or(found.text("preferred_username"), found.text("upn"), email)
	}
	name = printable(cmp.Or(name, subject))
	person := Person{Name: NamePrefix + name, Subject: printable(subject)}
	groups := found.list(c.GroupsClaim)
	for _, group := range groups {
		if c.ScopeOf([]string{group}) != "" {
			person.Groups = append(person.Groups, group)
		}
	}
	switch {
	case person.Groups != nil:
	case c.hasTooManyGroups(found):
		person.Unwelcome = "the account " + name + " has too many groups for the identity provider to list: " +
			"ask its operator to send only those assigned to this application"
	case len(groups) == 0:
		person.Unwelcome = fmt.Sprintf("the identity provider sent no groups for %s in the claim %q: "+
			"ask the operator for access, or to check --oidc-groups-claim", name, c.GroupsClaim)
	default:
		person.Unwelcome = "the account " + name + " is in no group that may use this service: ask the operator for access"
	}
	return person, nil
}

// hasTooManyGroups reports whether the provider left them out for their number.
func (c Config) hasTooManyGroups(found claims) bool {
	return found.find("_claim_names."+c.GroupsClaim) != nil || found["hasgroups"] != nil
}

// printable makes a text fit for a log, a terminal and Postgres.
func printable(text string) string {
	letters := []rune(text)
	letters = letters[:min(len(letters), longestName)]
	for i, letter := range letters {
		if !unicode.IsPrint(letter) || letter == unicode.ReplacementChar {
			letters[i] = '?'
		}
	}
	return string(letters)
}
