using System.Text.Json;
using HierCache.Tests.Workloads.Input;

namespace HierCache.Tests.Workloads.Wrappers;

public sealed class WrapperTests : InputTestBase
{
    private const string Time = "2024-03-13T23:58:00.123456789Z";

    private static readonly Dictionary<string, (string Layers, Func<string, string> Wrap)> ByName = new()
    {
        ["RFC 3164"] = ("syslog", line => $"<190>Mar  3 10:00:00 web nginx: {line}"),
        ["RFC 3164 without a host"] = ("syslog", line => $"<134>Mar 13 10:00:00 haproxy[7]: {line}"),
        ["RFC 5424"] = ("syslog", line => $"<165>1 {Time} web nginx 7 - - \uFEFF{line}"),
        ["RFC 5424 with data"] = ("syslog", line => $"99 <165>1 {Time} web app - ID [a@1 b=\"\\] \\\"\"][c] {line}"),
        ["rsyslog"] = ("syslog", line => $"2024-03-13T23:58:00.123456+01:00 web nginx[7]: {line}"),
        ["kubectl with times"] = ("timestamps", line => $"{Time} {line}"),
        ["kubectl with both"] = ("kubectl, timestamps", line => $"[pod/web-5d8/nginx] {Time} {line}"),
        ["CRI"] = ("CRI", line => Cri(line)),
        ["Docker"] = ("Docker", line => Docker(line + "\n")),
        ["Compose"] = ("Compose", line => $"web-1    | {line}"),
        ["Compose 1 in colour"] = ("Compose", line => $"\e[36mweb_1  |\e[0m {line}"),
        ["Compose 2 in colour"] = ("Compose, timestamps", line => $"\e[33;1mweb  | \e[0m{Time} {line}"),
        ["Vector"] = ("envelope (message)", line => Json(
                new
                {
                    file = "/a.log",
                    message = line,
                    timestamp = Time,
                }
            )),
        ["Logstash"] = ("envelope (event.original)", line => Json(new { @event = new { original = line } })),
        ["Filebeat around CRI"] = ("envelope (message), CRI", line => Filebeat(Cri(line))),
        ["Filebeat around Docker"] = ("envelope (message), Docker", line => Filebeat(Docker(line + "\n"))),
        ["Fluent Bit"] = ("Fluent, envelope (log)", line => $"kube.web: [1710374280.1, {Docker(line)}]"),
        ["Fluentd"] = ("Fluent, envelope (message)", line => $"{Time}\tweb\t{Filebeat(line)}"),
    };

    private static readonly string[] Forms = ["common", "squid", "cloudfront", "caddy", "cloudflare", "csv"];

    public static TheoryData<string> Wrappers => [.. ByName.Keys];

    [Theory, MemberData(nameof(Wrappers))]
    public void Every_format_is_read_inside_every_wrapper(string wrapper)
    {
        var (layers, wrap) = ByName[wrapper];
        foreach (var form in Forms)
        {
            var text = LogForms.ByName[form]();
            var path = Scratch.Write(Wrapped(text, wrap));
            Assert.Equal(layers, LayersAt(path));
            Assert.Equal(Read(text).Requests, ReadFiles([path]).Requests);
        }
    }

    [Fact]
    public void A_line_that_rsyslog_says_was_repeated_counts_as_often()
    {
        const string Line = """192.0.2.1 - - [01/Mar/2020:10:00:00 +0000] "GET /a HTTP/1.1" 200 5""";
        string[] messages = [Line, $"message repeated 5 times: [ {Line}] ", Line.Replace("/a", "/b")];

        var read = Read(string.Concat(messages.Select(message => $"Mar  1 10:00:00 web nginx: {message}\n")));

        Assert.Equal([6, 1], read.Requests.CountBy(request => request.Key).Select(count => count.Value));
    }

    [Theory, MemberData(nameof(Wrappers))]
    public void Other_output_is_counted_and_does_not_hide_the_format(string wrapper)
    {
        const int Pairs = 1000;
        const string Noise = "/entrypoint.sh: looking for scripts\n{\"msg\":\"loaded\",\"file\":\"a.conf\"}\n";
        var text = string.Concat(Enumerable.Repeat(Noise, Pairs)) + SampleLog.Lines(SampleLog.Common);

        var read = Read("Attaching to web-1\n" + Wrapped(text, ByName[wrapper].Wrap));

        Assert.Equal(Plain.Requests, read.Requests);
        Assert.Equal(1 + (2 * Pairs), read.Input.Skipped["malformed"]);
    }

    [Theory]
    [InlineData("CRI")]
    [InlineData("Docker")]
    public void The_parts_of_a_line_are_joined_around_a_line_of_the_other_stream(string runtime)
    {
        string[] Parts(string line) =>
            runtime == "CRI"
                ? [Cri(line[..20], "stdout P"), Cri("oops", "stderr F"), Cri(line[20..50], "stdout P"), Cri(line[50..])]
                : [Docker(line[..20]), Docker("oops\n", "stderr"), Docker(line[20..50]), Docker(line[50..] + "\n")];

        var read = Read(SampleLog.Lines(row => string.Join('\n', Parts(SampleLog.Common(row)))));

        Assert.Equal(Plain.Requests, read.Requests);
        Assert.Matches("line 2 of .*: oops$", read.Input.Warnings[0]);
    }

    [Fact]
    public void A_line_whose_last_part_is_missing_is_counted()
    {
        var text = Wrapped(SampleLog.Lines(SampleLog.Common), line => Cri(line)) + Cri("192.0.2.1 - -", "stdout P");
        Assert.Equal(1, Read(text).Input.Skipped["malformed"]);
    }

    [Fact]
    public void Requests_on_standard_error_count()
    {
        var text = Wrapped(SampleLog.Lines(SampleLog.Common), line => Cri(line, "stderr F"));
        Assert.Equal(Plain.Requests, Read(text).Requests);
    }

    [Theory]
    [InlineData("2024-03-13T23:58:00Z 7 100\n2024-03-13T23:58:01Z 8 200\n")]
    [InlineData("client | url | size\nann | /a | 10\nbob | /b | 20\n")]
    [InlineData("{\"message\":\"handled\",\"url\":\"/a\",\"size\":10}\n")]
    [InlineData("{\"message\":\"GET /a 200\",\"url\":\"/a\",\"size\":10,\"status\":200}\n")]
    public void What_only_looks_like_a_wrapper_stays_on(string text) => Assert.Equal("", LayersAt(Scratch.Write(text)));

    [Fact]
    public void An_unknown_format_is_shown_unwrapped_and_the_advice_works()
    {
        var text = Wrapped("weight,asset,where\n10,a,east\n20,b,west\n", line => Cri(line));
        Assert.Matches(@"--columns.*\n  weight,asset,where", Refusal(() => Read(text)));

        var read = Read(text, "workload.columns={ key: 2, size: weight }");
        Assert.Equal([10L, 20], read.Requests.Select(request => request.Size));
    }

    [Fact]
    public void Layers_go_from_the_archive_to_the_innermost_wrapper()
    {
        var log = SampleLog.Gzip(Wrapped(SampleLog.Lines(SampleLog.Common), ByName["Docker"].Wrap));
        Assert.Equal("tar, gzip, Docker", LayersAt(Scratch.Write(Packing.Tar(("web-json.log.gz", log)))));
    }

    private static string Wrapped(string text, Func<string, string> wrap) =>
        string.Concat(text.TrimEnd('\n').Split('\n').Select(line => wrap(line) + "\n"));

    private static string Cri(string line, string streamAndTag = "stdout F") => $"{Time} {streamAndTag} {line}";

    private static string Docker(string log, string stream = "stdout") =>
        Json(
            new
            {
                log,
                stream,
                time = Time,
            }
        );

    private static string Filebeat(string message) => Json(new { log = new { offset = 1 }, message });

    private static string Json(object value) => JsonSerializer.Serialize(value);
}
