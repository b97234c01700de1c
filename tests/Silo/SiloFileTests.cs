using HierCache.Silo.Clustering;

namespace HierCache.Tests.Silo;

public sealed class SiloFileTests : IDisposable
{
    private const string Address = "127.0.0.1:11111@156740000";

    // As release 0.1 writes it.
    private const string Row = $$"""
        {"Address":"{{Address}}","Status":3,"GatewayPort":30000,"Name":"Silo_1a2b3",
        "Started":"2026-12-20T03:42:31.1234567Z","Alive":"2026-12-20T03:42:36.1234567Z",
        "Suspectors":{"127.0.0.1:11112@156740001":"2026-12-20T03:42:40Z"},"Version":2}
        """;

    private readonly Scratch _scratch = new();
    private readonly List<string> _warnings = [];
    private readonly SiloFile _file;

    public SiloFileTests() => _file = new SiloFile("blue") { Folder = _scratch.Folder, Warn = _warnings.Add };

    public static TheoryData<string, string> Damage =>
        new()
        {
            { "", "it is empty" },
            { "null", "it holds only null" },
            { "{}", "missing required properties" },
            { "[]", "could not be converted" },
            { "\0\0\0", "invalid start of a value" },
            { TableOf(Row)[..60], "end of data" },
            { """{"Version":"1","Rows":[]}""", "$.Version" },
            { """{"Version":1,"Rows":null}""", "$.Rows" },
            { TableOf("null"), "a row is null" },
            { TableOf($"{Row},{Row}"), "it lists a silo twice" },
            { TableOf(Row.Replace($"\"{Address}\"", "null")), "$.Rows[0].Address" },
            { TableOf(Row.Replace(Address, "nowhere")), "'nowhere' is not a silo's address" },
            { TableOf(Row.Replace("11111", "99999")), "'127.0.0.1:99999@156740000' is not a silo's address" },
            {
                TableOf(Row.Replace("@156740001", "@99999999999")),
                "'127.0.0.1:11112@99999999999' is not a silo's address"
            },
            { TableOf(Row.Replace("30000", "70000")), "70000 is not a port" },
            { TableOf(Row.Replace("\"Status\":3", "\"Status\":42")), "42 is not a silo's status" },
        };

    public void Dispose() => _scratch.Dispose();

    [Theory, MemberData(nameof(Damage))]
    public async Task A_damaged_list_is_an_error_while_a_silo_runs_and_is_replaced_after(string content, string cause)
    {
        var path = _scratch.Write(content, "silos.json");

        using (_file.TakeLivenessLock(Address))
        {
            var error = await Assert.ThrowsAsync<IOException>(_file.ReadAsync);
            Assert.StartsWith($"the list of silos in '{path}' is damaged: ", error.Message);
            Assert.Contains(cause, error.Message);
            Assert.Contains("Stop every silo of the cluster 'blue'", error.Message);
            Assert.Equal(content, File.ReadAllText(path));
        }

        Assert.Empty((await _file.ReadAsync()).Rows);
        await _file.ReadAsync();
        var warning = Assert.Single(_warnings);
        Assert.Contains(path, warning);
        Assert.Contains(cause, warning);
    }

    [Fact]
    public async Task Silos_that_start_together_do_not_keep_one_another_from_replacing_it()
    {
        _scratch.Write("", "silos.json");
        using var first = new FileMembershipTable(_file, SiloAddress.FromParsableString(Address));
        using var second = new FileMembershipTable(_file, SiloAddress.FromParsableString("127.0.0.1:11112@1"));

        await Task.WhenAll(first.InitializeMembershipTable(true), second.InitializeMembershipTable(true));

        Assert.Single(_warnings);
        Assert.Throws<IOException>(() => _file.TakeLivenessLock(Address));
    }

    [Fact]
    public async Task A_list_from_release_0_1_opens()
    {
        _scratch.Write(TableOf(Row), "silos.json");
        using var running = _file.TakeLivenessLock(Address);

        var table = await _file.ReadAsync();

        var row = Assert.Single(table.Rows);
        Assert.Equal((7, Address, SiloStatus.Active, 30000), (table.Version, row.Address, row.Status, row.GatewayPort));
    }

    private static string TableOf(string rows) => $$"""{"Version":7,"Rows":[{{rows}}]}""";
}
