using HierCache.Client.Output;
using HierCache.Client.Views;
using HierCache.Scenarios;

namespace HierCache.Tests.Client;

public class DiskWritesTests
{
    private const string Tree = """
        levels: [{ name: edge, capacity: 50kB }, { name: root, caches: 1, capacity: 400kB, storage: disk }]
        workload: { zipf: { objects: 2000, alpha: 0.9, requests: 4000 } }
        """;

    [Fact]
    public void A_run_shows_the_writes_of_its_disk_levels_in_a_table_and_in_CSV()
    {
        var result = Replays.Run(Tree);
        var view = new RunView(result, ScenarioText.Parse(Tree));
        var perDay = result.Disk.WrittenBytesPerDay;

        var table = view.ToBlocks().OfType<Table>().Single(table => table.Header[0] == "On disk");
        var lastColumn = view.ToCsv().Select(row => row[^1]);

        Assert.Equal(["root", "1", Format.Bytes(result.Disk.WrittenBytes), Format.Bytes(perDay)], table.Rows.Single());
        Assert.Equal(["diskWrittenBytesPerDay", null, perDay, null, perDay, null, perDay], lastColumn);
    }

    [Fact, Trait("Category", "Slow")]
    public async Task A_sweep_gives_the_writes_of_the_cells_that_have_a_disk()
    {
        using var scratch = new Scratch();
        var report = scratch.PathOf("sweep.html");
        string[] vary = ["--vary=levels.root.capacity=200kB,400kB", "--vary=levels.root.storage=memory,disk"];

        var console = await Child.RunConsole(["sweep", scratch.Write(Tree), .. vary, "--csv", "--report", report]);
        var lastColumn = console.Output.TrimEnd().Split('\n').Select(line => line.Split(',')[^1]).ToList();

        Assert.Equal("diskWrittenBytesPerDay", lastColumn[0]);
        Assert.Equal(2, lastColumn.Count(cell => cell == ""));
        Assert.Equal(Replays.Run(Tree).Disk.WrittenBytesPerDay, double.Parse(lastColumn[^1]));
        Assert.Contains("Disk writes against levels.root.capacity", File.ReadAllText(report));
    }
}
