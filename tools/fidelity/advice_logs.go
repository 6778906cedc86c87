package main

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"time"
)

// startLog begins to log as the manual tells an operator to. The function that it returns ends that, and gives the log.
func (d *daemon) startLog(ctx context.Context, server string) (func() ([]byte, error), error) {
	switch server {
	case "redis":
		return d.watch("MONITOR")
	case "memcached":
		return d.watch("watch fetchers mutations")
	case "varnish": // Its shared memory holds a whole run.
		return exec.CommandContext(ctx, "varnishncsa", "-d", "-n", d.path("varnish"), "-F", `%h %l %u %t "%r" %s %b "%{Referer}i" "%{User-agent}i" %{Varnish:handling}x`).Output, nil
	}
	return func() ([]byte, error) { return os.ReadFile(d.path("log")) }, nil
}

// watch keeps what the server streams after a command, as redis-cli or nc would print it.
func (d *daemon) watch(command string) (func() ([]byte, error), error) {
	connection, err := net.Dial("unix", d.socket())
	if err != nil {
		return nil, err
	}
	stream := bufio.NewReader(connection)
	fmt.Fprint(connection, command+"\r\n") // The read reports a broken connection.
	if _, err := stream.ReadString('\n'); err != nil {
		return nil, err
	}
	received := make(chan []byte, 1)
	go func() {
		text, _ := io.ReadAll(stream) // It ends with an error when it is closed.
		received <- text
	}()
	return func() ([]byte, error) {
		const flushed = 2 * time.Second // memcached's logger sleeps for a second at most.
		time.Sleep(flushed)
		err := connection.Close()
		text := bytes.TrimPrefix(<-received, []byte("+"))
		return bytes.ReplaceAll(text, []byte("\r\n+"), []byte("\n")), err
	}, nil
}
