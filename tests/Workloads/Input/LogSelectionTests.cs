namespace HierCache.Tests.Workloads.Input;

public sealed class LogSelectionTests : InputTestBase
{
    private const string Configuration = """
        events { }
        log_format piped '$msec|$remote_addr|$request_method|$uri|$status|$bytes_sent|$host';
        server { listen 80; }
        """;

    // Longer than the blocks in which files are compared.
    private static readonly string Keys = string.Concat(Enumerable.Range(0, 30_000).Select(key => $"k{key % 900}\n"));

    private readonly string _folder;

    public LogSelectionTests() => _folder = Directory.CreateDirectory(Scratch.PathOf("logs")).FullName;

    [Fact]
    public void A_log_beside_its_compressed_copy_counts_once()
    {
        string[] files = [Scratch.Write(Keys, "logs/a.1"), Scratch.Write(SampleLog.Gzip(Keys), "logs/a.1.gz")];

        foreach (var trace in new[] { ReadFiles([_folder]), ReadFiles(files) })
        {
            Assert.Equal(30_000, trace.Requests.Count);
            Assert.Matches(@"left out copies.*a\.1\.gz repeats .*a\.1$", Assert.Single(trace.Input.Warnings));
        }
    }

    [Fact]
    public void Of_a_log_and_an_earlier_copy_the_longer_is_read()
    {
        Scratch.Write(SampleLog.Zstd(Keys), "logs/a");
        Scratch.Write(Keys + "more\n", "logs/b");
        Assert.Equal(30_001, ReadFiles([_folder]).Requests.Count);
    }

    [Fact]
    public void Logs_that_only_begin_alike_are_both_read()
    {
        Scratch.Write(Keys + "one\n", "logs/a");
        Scratch.Write(Keys + "two\n", "logs/b");
        Assert.Equal(60_002, ReadFiles([_folder]).Requests.Count);
    }

    [Fact]
    public void A_stretch_that_two_logs_share_gets_a_warning()
    {
        Scratch.Write(Timed(0..200, second => $"/{second % 50}"), "logs/a");
        Scratch.Write(Timed(150..300, second => $"/{second % 50}"), "logs/b");
        Assert.Matches("count twice: .*b and .*a have", Assert.Single(ReadFiles([_folder]).Input.Warnings));
    }

    [Fact]
    public void Servers_that_share_a_health_check_and_now_and_then_a_request_do_not_overlap()
    {
        Scratch.Write(Timed(0..500, second => second < 100 ? "/health" : $"/{second}"), "logs/a");
        Scratch.Write(Timed(1..500, second => second < 100 ? "/health" : $"/{second - (second % 2)}"), "logs/b");
        Assert.Empty(ReadFiles([_folder]).Input.Warnings);
    }

    [Fact]
    public void A_log_that_is_named_twice_counts_twice_with_a_warning()
    {
        var file = Scratch.Write(Keys);
        var trace = ReadFiles([file, file]);

        Assert.Equal(60_000, trace.Requests.Count);
        Assert.Contains("requests count twice", Assert.Single(trace.Input.Warnings));
    }

    [Theory]
    [InlineData("nginx.conf", Configuration)]
    [InlineData("default", Configuration)]
    [InlineData("README", "Logs\n====\n")]
    [InlineData("app.ini", "[log]\nlevel=info\n")]
    [InlineData("README.md", "A line:\n\n192.0.2.1 - - [01/Mar/2020:10:00:00 +0000] \"GET / HTTP/1.1\" 200 5\n")]
    public void Notes_and_configuration_are_left_out(string name, string text)
    {
        Scratch.Write(Keys, "logs/monday");
        Scratch.Write(text, "logs/" + name);
        var trace = ReadFiles([_folder]);

        Assert.Equal(30_000, trace.Input.Lines);
        Assert.Equal("keys", trace.Input.Description.Format);
        Assert.Contains(name, Assert.Single(trace.Input.Warnings));
    }

    [Fact]
    public void A_log_is_read_whatever_its_name()
    {
        Scratch.Write(SampleLog.Lines(SampleLog.Common), "logs/example.sh");
        Assert.Equal(Plain.Shape, ReadFiles([_folder]).Shape);
    }

    private static string Timed(Range seconds, Func<int, string> urlAt)
    {
        var times = Enumerable.Range(seconds.Start.Value, seconds.End.Value - seconds.Start.Value);
        return "time,url,size\n" + string.Concat(times.Select(second => $"{second},{urlAt(second)},100\n"));
    }
}
