package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/sysrisk/sysrisk/internal/notices"
	"github.com/sysrisk/sysrisk/internal/notices/channel"
)

type noticeFlags struct {
	Channels  string `placeholder:"FILE" help:"YAML file of the channels that notices go to: e-mail, webhooks, Slack and Teams."`
	PublicURL string `name:"public-url" placeholder:"URL" help:"Where readers reach the dashboard, for single sign-on and the links in notices. The default is the address served on."`
}

// config reads and checks the settings, so that a fault shows before anything starts.
func (f noticeFlags) config() (config notices.Config, err error) {
	config.PublicURL = f.PublicURL
	if f.PublicURL != "" {
		u, err := url.Parse(f.PublicURL)
		if err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "" || u.User != nil || strings.ContainsAny(f.PublicURL, "?# ") {
			return config, errors.New("--public-url: write it like https://risk.example.org, without a password or a query")
		}
	}
	if f.Channels == "" {
		return config, nil
	}
	if config.Channels, err = channel.Load(f.Channels); err == nil {
		_, err = channel.Open(config.Channels...)
	}
	if err != nil {
		return config, fmt.Errorf("--channels: %w", err)
	}
	return config, nil
}

// reachableURL names this machine where the server listens on all its addresses.
func reachableURL(at *net.TCPAddr, secure bool) string {
	u := url.URL{Scheme: "http", Host: at.String()}
	if secure {
		u.Scheme = "https"
	}
	if name, err := os.Hostname(); err == nil && at.IP.IsUnspecified() {
		u.Host = net.JoinHostPort(name, strconv.Itoa(at.Port))
	}
	return u.String()
}

type channelCommand struct {
	Test testChannelCommand `cmd:"" help:"Send a test message. It needs no server and no database."`
}

type testChannelCommand struct {
	Names   []string    `arg:"" name:"name" help:"Channels to send it through."`
	Notices noticeFlags `embed:""`
}

func (c *testChannelCommand) Run(ctx context.Context) error {
	if c.Notices.Channels == "" {
		return errors.New("give the server's file of channels with --channels")
	}
	config, err := c.Notices.config()
	if err != nil {
		return err
	}
	channels, err := channel.Open(config.Channels...)
	if err != nil {
		return err
	}
	var known []string
	for _, ch := range channels {
		known = append(known, ch.Name)
	}
	for _, name := range c.Names {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no channel %q: use one of %s", name, strings.Join(known, ", "))
		}
	}
	var failures []error
	for _, name := range c.Names {
		warning, err := channels[slices.Index(known, name)].Send(ctx, notices.TestMessage(name, config.PublicURL))
		switch {
		case err != nil:
			failures = append(failures, fmt.Errorf("%s: %w", name, err))
		case warning != "":
			failures = append(failures, fmt.Errorf("%s: sent, but %s", name, warning))
		default:
			fmt.Printf("%s: sent\n", name)
		}
	}
	return errors.Join(failures...)
}
