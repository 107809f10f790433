// Package danatest lets you test code that uses package dana, without an account
// and without a network.
//
// For unit tests with httpmock, [Success], [Reply], [History] and [Failure] give
// replies, and a [Recorder] with [Sent] shows the requests, all in the SDK's own
// types. For whole flows, [NewServer] starts a stateful simulator of DANA and of the
// card gateway on loopback. The command `dana sim` runs the same simulator as a
// process, with a web page and a JSON API.
//
// All of them sign with keys made for this process, which [Config] hands to a
// client, so that verification stays on in tests.
//
// The simulator follows the vendors' pages and shares no wire code with the
// client. Where the pages are silent it takes the reading that is worst for a
// merchant: a cycle or a card is charged again for each new order, however often
// it was paid.
package danatest
