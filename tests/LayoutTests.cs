using System.Xml.Linq;

namespace HierCache.Tests;

public class LayoutTests
{
    private static readonly string[] Order =
    [
        "Caching",
        "Workloads",
        "Scenarios",
        "Simulation",
        "Analysis",
        "Proxy",
        "Grains.Abstractions",
        "Grains",
        "Silo",
        "Client",
    ];

    [Fact]
    public void A_project_references_only_projects_above_it()
    {
        Assert.Equal(
            Order.Order(),
            Directory.GetDirectories(Repository.PathOf("src")).Select(Path.GetFileName).Order()
        );
        foreach (var (index, project) in Order.Index())
            Assert.All(References(project, "ProjectReference"), path =>
                Assert.Contains(Path.GetFileNameWithoutExtension(path), Order[..index])
            );
    }

    [Fact]
    public void The_cache_replay_and_HTTP_code_knows_nothing_of_Orleans() =>
        Assert.DoesNotContain(Order[..6].SelectMany(project => References(project, "PackageReference")), package =>
            package.Contains("Orleans")
        );

    private static IEnumerable<string> References(string project, string kind) =>
        XDocument
            .Load(Repository.PathOf($"src/{project}/{project}.csproj"))
            .Descendants(kind)
            .Select(element => element.Attribute("Include").Value);
}
