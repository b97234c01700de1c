namespace HierCache.Tests.Client;

[Trait("Category", "Slow")]
public sealed class RunCommandTests : IDisposable
{
    private const string Log = """
        a - - [01/Aug/1995:00:00:01 -0400] "GET /x HTTP/1.0" 200 100
        a - - [01/Aug/1995:00:00:02 -0400] "GET /x HTTP/1.0" 304 0

        """;

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public async Task With_no_arguments_it_prints_a_table_and_nothing_else()
    {
        var ended = await Child.RunConsole("run", "--set", "workload.zipf.requests=50000");
        Assert.Equal(0, ended.Code);
        Assert.Equal("", ended.Errors);
        Assert.Matches(@"regional +│ 2 x 256 MiB lru", ended.Output);
        Assert.DoesNotContain('\e', ended.Output);
    }

    [Fact]
    public async Task Standard_input_can_be_read_twice_for_capacities_in_percent()
    {
        string[] run = ["run", "--trace", "-", "--in-process", "--json", "--set", "levels.edge.capacity=100%"];
        var ended = await Child.RunConsoleOn(Log, run);

        Assert.Equal(2, ended.Json.GetProperty("requests").GetInt32());
        Assert.Equal(1, ended.Json.GetProperty("hits").GetInt32());
    }

    [Fact]
    public async Task A_report_does_not_change_the_counts_of_a_pipe()
    {
        var scenario = _scratch.Write("levels: [{ name: edge, capacity: 1MB }]");
        var log = "c - - [01/Aug/1995:00:00:01 -0400] \"GET /b HTTP/1.0\" 304 -\n";
        log += log.Replace("304 -", "200 9");
        string[] run = ["run", scenario, "--trace", "-", "--in-process", "--json"];

        var plain = await Child.RunConsoleOn(log, run);
        var reported = await Child.RunConsoleOn(log, [.. run, "--report", _scratch.PathOf("report.html")]);

        Assert.All([plain, reported], ended => Assert.Equal(1, ended.Json.GetProperty("requests").GetInt32()));
    }

    [Fact]
    public async Task Names_and_log_lines_stay_text()
    {
        var scenario = _scratch.Write("levels: [{ name: \"=cmd([red]\\e[2J,x)\", capacity: 1MB }]");
        var log = _scratch.Write(Log + "\e]0;title\a\n");
        var table = await Child.RunConsole("run", scenario, "--trace", log, "--in-process");
        var csv = await Child.RunConsole("run", scenario, "--trace", log, "--in-process", "--csv");

        Assert.Contains(@"=cmd([red]\x1b[2J,x)", table.Output);
        Assert.Contains(@"line 3 of " + log + @": \x1b]0;title\x07", table.Errors);
        Assert.Contains("level,\"'=cmd([red]\\x1b[2J,x)\",lru,1MB,2,200,1,0,0.5,0.5,\n", csv.Output);
    }

    [Theory]
    [InlineData("there is no such file", "run", "missing.yaml")]
    [InlineData("cannot read the trace 'missing.log'", "run", "--trace", "missing.log")]
    [InlineData("no usable line", "run", "--trace", "-")]
    [InlineData("Did you mean '--json'?", "run", "--jsno")]
    [InlineData("Did you mean 'run'?", "rnu")]
    [InlineData("not both", "run", "--json", "--csv")]
    [InlineData("unknown name 'nginx'", "run", "--trace", "-", "--format", "nginx")]
    public async Task Bad_input_gets_one_line_and_exit_2(string message, params string[] arguments)
    {
        var ended = await Child.RunConsole(arguments);
        Assert.Equal(2, ended.Code);
        Assert.Equal("", ended.Output);

        var errorLines = ended.Errors.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Contains(message, Assert.Single(errorLines));
    }

    [Fact]
    public async Task A_signal_ends_a_run_that_waits_on_a_pipe()
    {
        using var child = Child.Console(["run", "che", "--trace", "-", "--set", "warmup=0", "--in-process"]);

        // The write returns only once the console is reading, and so is listening for signals.
        await child.Process.StandardInput.WriteAsync(string.Concat(Enumerable.Repeat(Log, 5000)));
        child.Signal("TERM");
        Assert.Equal(new Ended(130, "", "interrupted\n"), await child.EndAsync());
    }

    [Fact]
    public async Task Help_has_examples()
    {
        var ended = await Child.RunConsole("run", "--help");
        Assert.Contains("Examples:\n  hiercache run", ended.Output);
    }
}
