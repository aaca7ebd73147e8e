package main

import (
	"errors"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/sysrisk/sysrisk/internal/access"
	"github.com/sysrisk/sysrisk/internal/access/signon"
	"github.com/sysrisk/sysrisk/internal/service"
)

// Groups are separated by semicolons, since a directory's names have commas.
type signOnFlags struct {
	Issuer        string   `name:"oidc-issuer" placeholder:"URL" help:"OpenID Connect provider to trust. Every request then needs a sign-in or a token."`
	ClientID      string   `name:"oidc-client-id" placeholder:"ID" help:"This service's id at the provider, for signing in to the dashboard."`
	ClientSecret  string   `name:"oidc-client-secret" placeholder:"SECRET" help:"Its secret, if it has one. Prefer the variable, which other users can't see."`
	Audience      []string `name:"oidc-audience" placeholder:"ID" help:"Audiences of the provider's bearer tokens. The default is the client id."`
	ReadGroups    []string `name:"oidc-read-groups" sep:";" placeholder:"GROUP" help:"Groups that get the scope read, separated by semicolons."`
	WriteGroups   []string `name:"oidc-write-groups" sep:";" placeholder:"GROUP" help:"Groups that get the scope write."`
	AdminGroups   []string `name:"oidc-admin-groups" sep:";" placeholder:"GROUP" help:"Groups that get the scope admin."`
	GroupsClaim   string   `name:"oidc-groups-claim" default:"groups" help:"Claim that lists the groups, or a path such as realm_access.roles."`
	NameClaim     string   `name:"oidc-name-claim" placeholder:"CLAIM" help:"Claim that names a person. The default is the first of preferred_username, upn, email and sub."`
	Scopes        []string `name:"oidc-scopes" placeholder:"SCOPE" help:"Scopes to ask the provider for. The default is profile, email and, if it offers that, groups."`
	SessionLength duration `name:"oidc-session-length" default:"8h" help:"How long a sign-in to the dashboard lasts."`
}

// apply takes the public URL as the operator gave it. The config has its default.
func (f signOnFlags) apply(config *service.Config, publicURL string) error {
	groups := map[access.Scope][]string{access.Read: trimmed(f.ReadGroups), access.Write: trimmed(f.WriteGroups), access.Admin: trimmed(f.AdminGroups)}
	all := slices.Concat(groups[access.Read], groups[access.Write], groups[access.Admin])
	audiences := trimmed(f.Audience)
	if f.Issuer == "" {
		// The operator would otherwise believe the service closed.
		if f.ClientID != "" || f.ClientSecret != "" || len(audiences)+len(all) > 0 {
			return errors.New("single sign-on needs --oidc-issuer: give it, or leave out the other --oidc flags")
		}
		return nil
	}
	issuer, err := url.Parse(f.Issuer)
	switch {
	case err != nil || issuer.Host == "" || issuer.User != nil || strings.ContainsAny(f.Issuer, "?# ") || !signon.Secure(issuer):
		return errors.New("--oidc-issuer: write it like https://login.example.org/realms/bank. Only loopback may use http")
	case strings.Contains(issuer.Path, "/.well-known/"):
		return errors.New("--oidc-issuer: leave out /.well-known/ and what follows")
	case f.GroupsClaim == "":
		return errors.New("--oidc-groups-claim is empty: leave it out, or name the claim that lists the groups")
	case f.ClientID == "" && len(audiences) == 0:
		return errors.New("single sign-on needs --oidc-client-id for the dashboard, or --oidc-audience for bearer tokens alone")
	case len(all) == 0:
		return errors.New("nobody could sign in: give --oidc-read-groups, --oidc-write-groups or --oidc-admin-groups")
	case time.Duration(f.SessionLength) < time.Minute:
		return errors.New("--oidc-session-length: give a minute or more, such as 8h")
	}
	for _, group := range all {
		if strings.Contains(group, ",") && !strings.Contains(group, "=") {
			config.Logger.Warn("this is taken as one group: separate several with semicolons", "group", group)
		}
	}
	if len(audiences) == 0 {
		audiences = []string{f.ClientID}
	}
	config.SignOn = &signon.Config{
		Issuer: f.Issuer, ClientID: f.ClientID, ClientSecret: strings.TrimSpace(f.ClientSecret), Audiences: audiences,
		Scopes: trimmed(f.Scopes), NameClaim: f.NameClaim, GroupsClaim: f.GroupsClaim, Groups: groups,
		PublicURL: strings.TrimRight(config.Notices.PublicURL, "/"), SessionLength: time.Duration(f.SessionLength),
	}
	if f.ClientID == "" || config.Role == service.Worker {
		return nil
	}
	if publicURL == "" && !config.Listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		return errors.New("the identity provider must know where to send people back: give --public-url, such as https://risk.example.org")
	}
	if public, err := url.Parse(config.SignOn.PublicURL); err == nil && !signon.Secure(public) {
		config.Logger.Warn("sign-ins cross the network unencrypted: use https in --public-url")
	}
	config.Logger.Info("single sign-on is on", "issuer", f.Issuer, "redirect_uri", config.SignOn.PublicURL+signon.CallbackPath)
	return nil
}

// trimmed drops spaces around the items, and the items that are then empty.
func trimmed(list []string) (kept []string) {
	for _, item := range list {
		item = strings.TrimSpace(item)
		if item != "" {
			kept = append(kept, item)
		}
	}
	return kept
}
