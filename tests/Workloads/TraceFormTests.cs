using System.Text;
using HierCache.Caching;
using HierCache.Workloads;

namespace HierCache.Tests.Workloads;

public sealed class TraceFormTests : TraceTestBase
{
    public static TheoryData<string> Forms => [.. LogForms.ByName.Keys];

    private ReadTrace Clean => Read(LogForms.ByName["common"]());

    [Theory, MemberData(nameof(Forms))]
    public void Every_form_gives_the_same_requests_however_it_was_saved(string form)
    {
        var text = LogForms.ByName[form]();
        var expected = Clean.Shape;
        List<byte[]> saved =
        [
            Encoding.UTF8.GetBytes(text),
            Encoding.UTF8.GetBytes("\uFEFF" + text.Replace("\n", "\r\n")),
            Encoding.UTF8.GetBytes(text.Replace('\n', '\r')),
            Encoding.UTF8.GetBytes(text.TrimEnd('\n')),
            Encoding.Unicode.GetBytes("\uFEFF" + text),
            Encoding.BigEndianUnicode.GetBytes(text),
            Encoding.Latin1.GetBytes(text),
            SampleLog.Gzip(text),
            SampleLog.Zstd(text),
        ];
        foreach (var bytes in saved)
        {
            var read = Read(bytes);
            Assert.Equal(expected, read.Shape);
            Assert.Equal(read.Input.Lines, read.Requests.Count + read.Input.Skipped.Values.Sum());
        }
    }

    [Theory, MemberData(nameof(Forms))]
    public void A_last_line_that_is_cut_short_costs_only_itself(string form)
    {
        var text = LogForms.ByName[form]();
        var cutLine = text.Split('\n').Last(line => line.Length > 20)[..20];
        var read = Read(text + cutLine);
        Assert.Equal(Clean.Shape, read.Shape);
    }

    [Theory, MemberData(nameof(Forms))]
    public void Mutations_are_read_or_refused_and_never_crash(string form)
    {
        var random = new Random(1);
        var original = Encoding.UTF8.GetBytes(LogForms.ByName[form]());
        var accepted = 0;
        for (var trial = 0; trial < 60; trial++)
        {
            var mutated = Mutate(original, random);
            var error = Record.Exception(() => Read(mutated));
            Assert.True(error is null or BadInputException, $"{error}");
            if (error is null)
                accepted++;
        }

        Assert.True(accepted > 0);
    }

    [Theory]
    [InlineData("0 7 100\n5 8 200\n9 7 100\n")]
    [InlineData("# a comment\n0\t7\t100\n5\t8\t200\n9\t7\t100\n")]
    [InlineData("0,7,100\n5,8,200\n9,7,100\n")]
    [InlineData("id size time\n7 100 0\n8 200 5\n7 100 9\n")]
    [InlineData("# time, object, size\n0, 7, 100\n5, 8, 200\n9, 7, 100\n")]
    [InlineData("0,7,10,90,1,get,0\n2,7,10,90,1,set,60\n5,8,10,190,1,gets,0\n9,7,10,90,1,get,0\n")]
    public void Simulator_traces_keep_their_ids(string text)
    {
        var requests = Read(text).Requests.Select(request => (request.Key, request.Size, request.Time));
        Assert.Equal([(7UL, 100L, 0.0), (8, 200, 5), (7, 100, 9)], requests);
    }

    [Fact]
    public void A_Meta_trace_repeats_a_request_by_its_count()
    {
        var read = Read("key,op,size,op_count,key_size\n1,GET,40,3,10\n9,SET,5,1,10\n2,GET,20,1,10\n");
        var requests = read.Requests.Select(request => (request.Key, request.Size));
        Assert.Equal([(1UL, 50L), (1, 50), (1, 50), (2, 30)], requests);
    }

    [Fact]
    public void Keys_alone_replay_by_objects_and_say_why_not_by_bytes()
    {
        var trace = Scratch.Write("x\ny\nx\n/z?a,b\n");
        var scenario = $$"""
            levels: [{ name: a, capacity: 2 objects }]
            workload: { trace: '{{trace}}' }
            """;
        var result = Replays.Run(scenario);
        Assert.Equal((4, 1), (result.Requests, result.Hits));
        Assert.Contains("no object sizes", Replays.Refusal(scenario, "levels.a.capacity=1MB"));
        Assert.Contains("no times", Replays.Refusal(scenario, "workload.ttl=5s"));
    }

    [Theory]
    [InlineData("{ key: asset, size: weight, edge: where }")]
    [InlineData("{ key: 2, size: weight, edge: 3 }")]
    public void Columns_can_be_named_where_a_guess_would_be_unsafe(string columns)
    {
        const string Text = "weight,asset,where\n10,a,east\n20,b,west\n";
        Assert.Matches(@"--columns.*\n  weight,asset,where\n  10,a,east", Refusal(() => Read(Text)));

        var read = Read(Text, $"workload.columns={columns}");
        Assert.Equal([(10L, 0), (20, 1)], read.Requests.Select(request => (request.Size, (int)request.Site)));
        Assert.True(read.Traits.HasFlag(Traits.Sites));
    }

    [Theory]
    [InlineData("1,5,100,3\n2,6,200,4\n", "a guess at them would be unsafe")]
    [InlineData("1,100,5\n2,100,6\n3,100,7\n", "a guess at them would be unsafe")]
    [InlineData("url,size,size\n/a,1,2\n", "two columns are named 'size'")]
    [InlineData("time,url\n01/02/2024 10:00,/a\n02/02/2024 10:00,/a\n", "--time-format")]
    [InlineData("This is not a log.\nIt is a letter to a friend.\n", "no usable line")]
    [InlineData("time,url\n45000.512345,/a\n45000.512399,/a\n", "--time-format days")]
    [InlineData("", "the trace is empty")]
    [InlineData("url,status\n/a,404\n", "no usable line; skipped 1 of 2 lines")]
    public void What_is_ambiguous_or_unusable_is_refused_with_the_cause(string text, string cause) =>
        Assert.Contains(cause, Refusal(() => Read(text)));

    [Fact]
    public void A_time_format_settles_ambiguous_dates()
    {
        var read = Read("time,url\n01/02/2024 10:00,/a\n02/02/2024 10:00,/a\n", "workload.timeFormat=dd/MM/yyyy HH:mm");
        Assert.Equal(86_400, read.Requests[1].Time);
    }

    [Fact]
    public void A_row_that_does_not_fit_its_header_is_skipped_and_a_stray_quote_costs_one_line()
    {
        var read = Read("url,size\n/a,1\n/b,2,3\n/c\n\"/d,4\n/e,5\n/f,6\n");
        Assert.Equal([1L, 5, 6], read.Requests.Select(request => request.Size));
        Assert.Equal((2, 1), (read.Input.Skipped["columns"], read.Input.Skipped["malformed"]));
        Assert.Matches("line 3 of .*: /b,2,3$", Assert.Single(read.Input.Warnings));
    }

    /// <summary>Cuts the text short, and replaces a few short runs with random bytes or punctuation.</summary>
    private static byte[] Mutate(byte[] original, Random random)
    {
        var punctuation = "\"\\,;\t\n []{}#:-9/"u8;
        var bytes = original.Take(random.Next(1, 3000)).ToList();
        var changes = random.Next(1, 30);
        for (var change = 0; change < changes; change++)
        {
            var position = random.Next(bytes.Count);
            bytes.RemoveRange(position, Math.Min(random.Next(4), bytes.Count - position));
            var inserted = random.Next(2) == 0 ? (byte)random.Next(256) : punctuation[random.Next(punctuation.Length)];
            bytes.Insert(position, inserted);
        }

        return [.. bytes];
    }
}
