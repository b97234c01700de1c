namespace HierCache.Tests.Workloads.Traces;

public sealed class AmbiguousLogTests : TraceTestBase
{
    private const string NoHost = "workload.columns={ host: none }";

    [Fact]
    public void Two_numbers_after_the_status_get_a_warning_whose_advice_works()
    {
        var log = Combined("200 87 4000");
        Assert.Contains("--log-format", Assert.Single(Read(log).Input.Warnings));

        var advised = Read(log, """workload.logFormat='%h %l %u %t "%r" %>s %D %b "%{Referer}i" "%{User-Agent}i"'""");
        Assert.Equal(4000, Assert.Single(advised.Requests).Size);
        Assert.Empty(advised.Input.Warnings);
    }

    [Theory]
    [InlineData("200 4000")]
    [InlineData("200 4000 0.087")]
    public void One_whole_number_after_the_status_is_the_size(string numbers)
    {
        var trace = Read(Combined(numbers));

        Assert.Equal(4000, Assert.Single(trace.Requests).Size);
        Assert.Empty(trace.Input.Warnings);
    }

    [Fact]
    public void Files_with_and_without_a_host_get_a_warning_whose_advice_works()
    {
        string[] files = [Scratch.Write(Combined("200 9")), Scratch.Write("shop.example:443 " + Combined("200 9"))];
        Assert.Contains("--columns host=none", Assert.Single(ReadFiles(files).Input.Warnings));

        var advised = ReadFiles(files, NoHost);
        Assert.Equal([0, 0], ObjectsOf(advised));
        Assert.Empty(advised.Input.Warnings);
        Assert.DoesNotContain("host", advised.Input.Description.Fields.Keys);
    }

    [Theory]
    [InlineData("""{"p":{"requestUri":"/a","sentBytes":9,"host":"10.1.0.1:80","originalHost":"shop.example"}}""")]
    [InlineData("""{"request":{"uri":"/a","headers":{"host":"shop.example"}},"size":9,"service":{"host":"up.lan"}}""")]
    [InlineData("time:04/Mar/2026:10:00:00 +0000\thost:192.0.2.1\treq:GET /a HTTP/1.1\tsize:9\tvhost:shop.example")]
    public void The_site_is_the_host_that_the_client_asked_for(string line)
    {
        var trace = Read(line + "\n");

        Assert.Equal("shop.example/a", trace.Input.Description.SampleKey);
        Assert.Equal(9, Assert.Single(trace.Requests).Size);
        Assert.Empty(trace.Input.Warnings);
    }

    [Fact]
    public void A_host_beside_another_name_gets_a_warning_whose_advice_works()
    {
        const string Line = """{"host":"web1.example","domain":"shop.example","url":"/a","size":9}""";
        Assert.EndsWith("--columns host=domain", Assert.Single(Read(Line).Input.Warnings));

        var advised = Read(Line, "workload.columns={ host: domain }");
        Assert.Equal("shop.example/a", advised.Input.Description.SampleKey);
        Assert.Empty(advised.Input.Warnings);
    }

    [Theory]
    [InlineData("search.example|shop.example", 1)]
    [InlineData("shop.example|shop.example", 0)]
    public void Two_hosts_that_haproxy_has_captured_get_a_warning(string captures, int warnings)
    {
        var line =
            "192.0.2.1:555 [04/Mar/2026:10:00:00.000] fe be/s1 0/0/1/2/3 200 9 - - ---- 1/1/0/0/0 0/0 "
            + $"{{{captures}}} \"GET /a HTTP/1.1\"\n";
        Assert.Equal(warnings, Read(line).Input.Warnings.Count);
    }

    [Fact]
    public void Operations_in_place_of_methods_get_a_warning()
    {
        const string Log = """
            {"operationName":"GetBlob","uri":"/a","size":9}
            {"operationName":"PutBlob","uri":"/a","size":9}
            """;
        Assert.Contains("every line counts as a GET", Assert.Single(Read(Log).Input.Warnings));
    }

    [Fact]
    public void A_rare_whole_url_gets_no_warning()
    {
        var probe = Combined("200 9").Replace("/a", "http://other.example/");
        Assert.Empty(Read(string.Concat(Enumerable.Repeat(Combined("200 9"), 200)) + probe).Input.Warnings);
    }

    [Fact]
    public void The_paths_of_an_HAProxy_log_belong_to_its_only_host()
    {
        var trace = Read(HaProxy("/a", "https://shop.example/a", "/b", "https://shop.example:443/b"));

        Assert.Equal([0, 0, 1, 1], ObjectsOf(trace));
        Assert.Empty(trace.Input.Warnings);
        Assert.Contains("host", trace.Input.Description.Fields.Keys);
    }

    [Fact]
    public void With_several_hosts_they_get_a_warning_whose_advice_works()
    {
        var log = HaProxy("/a", "https://shop.example/a", "https://www.shop.example/a");

        Assert.Contains("--columns host=none", Assert.Single(Read(log).Input.Warnings));
        Assert.Equal([0, 0, 0], ObjectsOf(Read(log, NoHost)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(23)]
    [InlineData(5000)]
    [InlineData(3 << 20)]
    public void A_log_that_begins_with_NUL_bytes_is_read(int count)
    {
        var log = SampleLog.Lines(SampleLog.Common);
        var truncated = new string('\0', count) + log;

        Assert.Equal(Read(log).Requests, Read(truncated).Requests);
        Assert.Equal(Read(log).Requests, Read(SampleLog.Gzip(truncated)).Requests);
    }

    [Fact]
    public void NUL_bytes_before_a_later_line_are_ignored()
    {
        const string Line = "{\"time\":1700000000,\"url\":\"/style.css\",\"status\":200,\"bytes\":5}\n";
        Assert.Equal(2, Read(Line + new string('\0', 100) + Line).Requests.Count);
    }

    private static IEnumerable<int> ObjectsOf(ReadTrace trace) => trace.Shape.Select(request => request.Object);

    private static string Combined(string numbers) =>
        $"192.0.2.1 - - [01/Mar/2026:10:00:00 +0000] \"GET /a HTTP/1.1\" {numbers} \"-\" \"curl\"\n";

    private static string HaProxy(params string[] targets) =>
        string.Concat(
            targets.Select(target =>
                "192.0.2.1:5000 [01/Mar/2026:10:00:00.100] web app/one 1/0/2/3/6 200 900 - - ---- 1/1/1/1/0 0/0 "
                + $"\"GET {target} HTTP/{(target[0] == '/' ? "1.1" : "2.0")}\"\n"
            )
        );
}
