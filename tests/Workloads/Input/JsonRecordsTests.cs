using System.Text.Json;

namespace HierCache.Tests.Workloads.Input;

public sealed class JsonRecordsTests : InputTestBase
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    private static readonly object[] Records =
    [
        .. SampleLog.Rows.Select(row => new
        {
            time = row.Epoch,
            client = row.Client,
            method = row.Method,
            url = row.Url,
            status = row.Status,
            size = row.Size,
            notes = new[] { "a \"quoted\" ] } \\" },
        }),
    ];

    private static readonly Dictionary<string, string> ByLayout = new()
    {
        ["array on one line"] = Json(Records),
        ["array with a record on each line"] = $"[\n{string.Join(",\n", Records.Select(Json))}\n]\n",
        ["indented array"] = "\uFEFF" + JsonSerializer.Serialize(Records, Indented),
        ["records"] = JsonSerializer.Serialize(new { tags = new[] { new { a = 1 } }, records = Records }, Indented),
        ["records on each line"] = string.Join('\n', Records.Chunk(7).Select(records => Json(new { records }))),
        ["list of another name"] = JsonSerializer.Serialize(new { accessLogs = Records }, Indented),
        ["nested list"] = Json(new { hits = new { total = 300, hits = Records } }),
        ["indented objects"] = string.Join('\n', Records.Select(record => JsonSerializer.Serialize(record, Indented))),
        ["objects with nothing between"] = string.Concat(Records.Select(Json)),
    };

    public static TheoryData<string> Layouts => [.. ByLayout.Keys];

    [Theory, MemberData(nameof(Layouts))]
    public void Every_layout_gives_the_same_requests(string layout)
    {
        var read = Read(ByLayout[layout]);
        Assert.Equal(Plain.Shape, read.Shape);
        Assert.Equal(300, read.Input.Lines);
    }

    [Theory, MemberData(nameof(Layouts))]
    public void A_file_that_is_cut_short_gets_a_warning(string layout) =>
        Assert.Contains("cut short", Read(ByLayout[layout][..^60]).Input.Warnings[0]);

    [Fact]
    public void An_array_may_be_longer_than_any_line()
    {
        var read = Read(Json(Enumerable.Repeat(Records[0], 20_000)));
        Assert.Equal(20_000, read.Requests.Count);
    }

    [Theory]
    [InlineData("{\"url\":\"/b")]
    [InlineData("{\"url\":\"/b\",")]
    [InlineData("{\"url\":\"/b\n\"list\":[1]},")]
    [InlineData("a remark")]
    public void A_broken_record_costs_only_itself(string broken)
    {
        var read = Read($"[{{\"url\":\"/a\"}},\n{broken}\n{{\"url\":\"/c\"}}]");
        Assert.Equal((2, 1), (read.Requests.Count, read.Input.Skipped["malformed"]));
    }

    [Fact]
    public void A_list_inside_a_JSON_line_is_not_taken_for_the_records()
    {
        const string Line = """{"url":"/a/long/enough/path","size":10,"events":[{"id":1}]}""";
        Assert.Equal("", LayersAt(Scratch.Write($"{Line}\n{Line}\n")));
    }

    private static string Json(object value) => JsonSerializer.Serialize(value);
}
