using System.Text.Json;
using HierCache.Workloads;

namespace HierCache.Tests.Workloads.Traces;

public sealed class LogFormatTests : TraceTestBase
{
    private const string Line = """shop.test 192.0.2.1 [04/Mar/2025:05:06:07 +0000] "GET /a?b HTTP/1.1" 200 42""";

    [Theory]
    [InlineData("""$host $remote_addr [$time_local] "$request" $status $body_bytes_sent""", Line)]
    [InlineData("""'$host $remote_addr [$time_local] "$request" $status $bytes_sent';""", Line)]
    [InlineData(
        "log_format main '$host $remote_addr ' # who\n  '[$time_local] \"$request\" '\n  \"$status ${bytes_sent}\";",
        Line
    )]
    [InlineData("""LogFormat "%v %h %t \"%r\" %>s %b" vhost""", Line)]
    [InlineData("""%{Host}i %a %t \"%m %U%q %H\" %>s %O""", Line)]
    [InlineData("""%V %h [%{%d/%b/%Y:%H:%M:%S %z}t] "%r" %s %B""", Line)]
    [InlineData(
        """log_format j escape=json '{"a":"$http_user_agent","u":"$host$uri$is_args$args",' '"n":$bytes_sent}';""",
        """{"a":"x\",\"u\":\"y","u":"shop.test/a?b","n":42}"""
    )]
    [InlineData("\"$host\" \"$request_uri\" \"$bytes_sent\"", "\"shop.test\" \"/a?b\" \"42\"")]
    [InlineData(
        "$time_local $upstream_addr $request $host $bytes_sent",
        "04/Mar/2025:05:06:07 +0000 10.0.0.1:80, 10.0.0.2:80 : 10.0.0.3:80 GET /a?b HTTP/1.1 shop.test 42"
    )]
    [InlineData("log_format bare $host|$request_uri|$bytes_sent;", "shop.test|/a?b|42")]
    [InlineData("""CustomLog "|rotate a.log" "%v %h %t \"%r\" %>s %b" env=!quiet""", Line)]
    [InlineData("""CustomLog logs/access_log "%v %h %t \"%r\" %>s %b" """, Line)]
    public void A_format_is_taken_as_the_configuration_has_it(string format, string line)
    {
        var read = ReadAs(format, line);
        Assert.Equal(("shop.test/a?b", 42), (read.Input.Description!.SampleKey, Assert.Single(read.Requests).Size));
    }

    [Theory]
    [InlineData("$request_uri $bytes_sent $http_user_agent $host", "/a?b 42 Mozilla/5.0 (X11; Linux) shop.test")]
    [InlineData("$request_uri $bytes_sent $http_user_agent $host", "/a?b 42 - shop.test")]
    [InlineData("$http_user_agent $request $host $bytes_sent", "A b, c GET /a?b HTTP/1.1 shop.test 42")]
    [InlineData("$http_user_agent $upstream_addr $host$request_uri [$bytes_sent]", "A b x, y : z shop.test/a?b [42]")]
    [InlineData("$host $sent_http_content_type $bytes_sent $request_uri", "shop.test text/html; charset=utf-8 42 /a?b")]
    [InlineData("%{User-agent}i %v %U%q %b", "A b shop.test /a?b 42")]
    [InlineData("$request_uri $bytes_sent $host", "/a?b 42 shop.test 0.699 more")]
    [InlineData("$host\t$bytes_sent\t$request_uri", "shop.test\t42\t/a?b\t0.699")]
    public void Words_that_the_format_does_not_expect_stay_out_of_other_values(string format, string line)
    {
        var read = ReadAs(format, line);
        Assert.Equal(("shop.test/a?b", 42), (read.Input.Description!.SampleKey, Assert.Single(read.Requests).Size));
        Assert.Empty(read.Input.Warnings);
    }

    [Fact]
    public void Two_values_of_free_text_without_quotes_get_a_warning()
    {
        const string Format = "$request_uri $http_user_agent $bytes_sent $http_cookie";
        Assert.Contains("$http_user_agent and $http_cookie", Assert.Single(ReadAs(Format, "/a b 1 c").Input.Warnings));
        Assert.Empty(ReadAs(Format.Replace("$http_cookie", "'$http_cookie'"), "/a b 1 'c'").Input.Warnings);
    }

    [Fact]
    public void Apache_s_cache_status_is_a_sentence()
    {
        const string Log = """
            /a 200 1 cache miss: attempting entity save
            /a 200 1 cache hit
            /a 200 1 conditional cache hit: entity refreshed
            """;
        var results = ReadAs("%U %>s %b %{cache-status}e", Log).Requests.Select(request => request.Result);
        Assert.Equal([LoggedResult.Miss, LoggedResult.Hit, LoggedResult.Expired], results);
    }

    [Theory]
    [InlineData("main", "nothing that holds the URL")]
    [InlineData("$request_uri $status $bytes_sent", "none matches --log-format")]
    public void A_format_that_cannot_read_the_file_is_refused(string format, string cause) =>
        Assert.Contains(cause, Refusal(() => ReadAs(format, Line)));

    [Fact]
    public void Columns_can_name_a_variable()
    {
        var read = ReadAs("$hostname $request_uri", "east /a\nwest /a", "workload.columns={ edge: hostname }");
        Assert.Equal(("$hostname", 2), (read.Input.Description!.Fields["edge"], read.Input.Description.Sites));
    }

    [Fact]
    public void Columns_know_the_host_by_its_variable_s_name()
    {
        var read = ReadAs("$host $request_uri", "east.test /a\nwest.test /a", "workload.columns={ edge: host }");
        Assert.Equal("$host", read.Input.Description!.Fields["edge"]);
    }

    [Theory]
    [InlineData("day-first", 1)]
    [InlineData("month-first", 31)]
    public void The_advice_on_ambiguous_dates_works(string order, int days)
    {
        const string Text = "time,url\n01/01/25 9:00,/a\n02/01/25 9:00,/a\n";
        Assert.Contains($"--time-format {order}", Refusal(() => Read(Text)));
        Assert.Equal(days * 86_400, Read(Text, $"workload.timeFormat={order}").Requests[1].Time);
    }

    private ReadTrace ReadAs(string format, string text, params string[] changes) =>
        Read(text, [$"workload.logFormat={JsonSerializer.Serialize(format)}", .. changes]);
}
