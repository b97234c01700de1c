using HierCache.Workloads;

namespace HierCache.Tests.Workloads;

public sealed class TraceReadingTests : TraceTestBase
{
    [Fact]
    public void Only_cacheable_gets_count_and_one_with_no_body_takes_the_size_of_a_whole_one()
    {
        static string Line(string method, int status, string size) =>
            $"c - - [01/Aug/1995:00:00:01 -0400] \"{method} /a  HTTP/1.0\" {status} {size}\n";

        string[] lines =
        [
            Line("GET", 304, "0"),
            Line("GET", 200, "100"),
            Line("GET", 304, "-"),
            Line("GET", 206, "10"),
            Line("GET", 200, "-"),
            Line("HEAD", 200, "5"),
            Line("GET", 404, "7"),
            Line("GET", 203, "300"),
            Line("GET", 304, "0"),
        ];
        var skipped = new Dictionary<string, long> { ["method"] = 1, ["status"] = 1 };

        var read = Read(string.Concat(lines));
        Assert.Equal([300L, 100, 100, 10, 100, 300, 300], read.Requests.Select(request => request.Size));
        Assert.Equal(skipped, read.Input.Skipped);

        var kept = Read(string.Concat(lines), "workload.sizeChange=keep");
        Assert.Equal([100L, 100, 100, 100, 300, 300], kept.Requests.Select(request => request.Size));
        Assert.Equal((10, 1), (kept.Requests[2].Traffic.Bytes, kept.Input.Skipped["noSize"]));
    }

    [Fact]
    public void The_key_is_host_path_and_query()
    {
        const string Text = """
            vhost,url
            a.example,/x
            A.EXAMPLE:80,/x
            -,https://a.example/x
            b.example,/x
            a.example,/x?y
            a.example,/X

            """;
        Assert.Equal([0, 0, 0, 1, 2, 3], Read(Text).Shape.Select(request => request.Object));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(60)]
    public void A_rotated_set_is_read_in_time_order_whatever_the_order_of_its_names(int files)
    {
        var paths = new List<string>();
        foreach (var (index, rows) in SampleLog.Rows.Chunk(300 / files).Index())
        {
            var text = string.Concat(rows.Select(row => SampleLog.Common(row) + "\n"));
            paths.Add(index % 2 == 0 ? Scratch.Write(SampleLog.Gzip(text)) : Scratch.Write(text));
        }

        paths.Add(Scratch.Write(""));
        paths.Reverse();
        var read = ReadFiles(paths);

        Assert.Equal(Read(SampleLog.Lines(SampleLog.Common)).Shape, read.Shape);
        Assert.Equal(300, read.Input.Lines);
    }

    [Fact]
    public void One_file_for_each_edge_is_merged_by_time_and_can_be_assigned_by_file()
    {
        string[] files = [Scratch.Write("0 1 10\n2 1 10\n4 1 10\n"), Scratch.Write("1 2 10\n3 2 10\n")];
        Assert.Equal([1UL, 2, 1, 2, 1], ReadFiles(files).Requests.Select(request => request.Key));

        var scenario = $$"""
            levels: [{ name: a, caches: 2, capacity: 1MB }]
            workload: { trace: ['{{files[0]}}', '{{files[1]}}'], assign: file }
            """;
        var result = Replays.Run(scenario);
        Assert.Equal([3L, 2], result.Caches.Select(cache => cache.Requests));
    }

    [Fact]
    public void Times_that_go_backward_are_clamped()
    {
        var read = Read("100 1 1\n110 1 1\n105 1 1\n111 1 1\n");
        Assert.Equal([0.0, 10, 10, 11], read.Requests.Select(request => request.Time));
    }

    [Theory]
    [InlineData(true, 4)]
    [InlineData(true, 300)]
    [InlineData(false, 1)]
    [InlineData(false, 300)]
    public void A_compressed_file_that_is_cut_short_is_an_error(bool gzip, int missing)
    {
        var text = SampleLog.Lines(SampleLog.Common);
        var compressed = gzip ? SampleLog.Gzip(text) : SampleLog.Zstd(text);
        Assert.Contains("cut short", Refusal(() => Read(compressed[..^missing])));
    }

    [Fact]
    public void Joined_gzip_members_are_all_read() =>
        Assert.Equal(2, Read([.. SampleLog.Gzip("0 1 10\n"), .. SampleLog.Gzip("1 1 10\n")]).Requests.Count);

    [Fact]
    public void Binary_records_are_recognised_and_must_be_whole()
    {
        byte[] record = [5, 0, 0, 0, 7, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 0, .. Enumerable.Repeat((byte)255, 8)];
        var request = Assert.Single(Read(record).Requests);
        Assert.Equal((7 + (1UL << 56), 256), (request.Key, request.Size));
        Assert.Contains("record 2 has 23 of its 24 bytes", Refusal(() => Read([.. record, .. record[..^1]])));
    }

    [Fact]
    public void A_line_past_the_limit_is_refused()
    {
        var text = "0 1 10\n" + new string('x', 2 << 20) + "\n";
        Assert.Contains("line 2 is longer than 1 MiB", Refusal(() => Read(text)));
    }

    [Theory]
    [InlineData("combined with extra fields")]
    [InlineData("nginx json with numbers as strings")]
    [InlineData("cloudfront")]
    [InlineData("csv")]
    public void A_line_whose_key_is_known_allocates_nothing(string form)
    {
        var text = LogForms.ByName[form]();
        var rows = text[text.IndexOf('\n', text.Length / 10)..];
        var path = Scratch.Write(text + string.Concat(Enumerable.Repeat(rows, 50)));
        using var reader = Replays.Read("default-trace", $"workload.trace='{path}'").OpenSource();
        var buffer = new Access[4000];
        reader.Read(buffer);

        var before = GC.GetAllocatedBytesForCurrentThread();
        var count = reader.Read(buffer);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, count);
    }
}
