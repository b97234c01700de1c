using System.Xml.Linq;

namespace HierCache.Tests;

public class LayoutTests
{
    private static readonly string[] WithoutOrleans =
    [
        "Caching",
        "Workloads",
        "Scenarios",
        "Simulation",
        "Analysis",
        "Proxy",
    ];

    private static readonly string[] InOrder = [.. WithoutOrleans, "Grains.Abstractions", "Grains", "Silo", "Client"];

    [Fact]
    public void A_project_references_only_projects_above_it()
    {
        var folders = Directory.GetDirectories(Repository.PathOf("src")).Select(Path.GetFileName);
        Assert.Equal(InOrder.Order(), folders.Order());

        foreach (var (index, project) in InOrder.Index())
        {
            var referenced = References(project, "ProjectReference").Select(Path.GetFileNameWithoutExtension);
            Assert.All(referenced, name => Assert.Contains(name, InOrder[..index]));
        }
    }

    [Fact]
    public void The_cache_replay_and_HTTP_code_knows_nothing_of_Orleans()
    {
        var packages = WithoutOrleans.SelectMany(project => References(project, "PackageReference"));
        Assert.DoesNotContain(packages, package => package.Contains("Orleans"));
    }

    private static IEnumerable<string> References(string project, string kind)
    {
        var file = XDocument.Load(Repository.PathOf($"src/{project}/{project}.csproj"));
        return file.Descendants(kind).Select(element => element.Attribute("Include").Value);
    }
}
