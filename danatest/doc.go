// Package danatest lets you test code that uses package dana, without an account
// and without a network.
//
// [NewServer] starts a stateful simulator of DANA and of the card gateway on
// loopback. [Success] and [Failure] give single replies for httpmock. Both sign
// with keys made for this process, which [Config] hands to a client, so that
// verification stays on in tests. The command `dana sim` runs the same simulator
// as a process, with a web page and a JSON API.
//
// The simulator follows the vendors' pages and shares no wire code with the
// client. Where the pages are silent it takes the reading that is worst for a
// merchant: a cycle or a card is charged again for each new order, however often
// it was paid. It is not the gateway; passing against it proves nothing about that.
package danatest
