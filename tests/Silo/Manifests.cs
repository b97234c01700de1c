using HierCache.Scenarios;
using k8s;
using k8s.Models;

namespace HierCache.Tests.Silo;

/// <summary>The Kubernetes manifests. They are parsed strictly, so a field that the schemas lack is an error.</summary>
internal static class Manifests
{
    public static readonly string Folder = Repository.PathOf("deploy/k8s");
    public static readonly string DiskFolder = Repository.PathOf("deploy/k8s-disk");

    /// <summary>As they are written.</summary>
    public static List<object> Load()
    {
        var kustomization = ScenarioText.Load(Path.Combine(Folder, "kustomization.yaml"));
        var files = new Value(kustomization.Root, "").Required("resources").Items;
        var texts = files.Select(file => File.ReadAllText(Path.Combine(Folder, file.Text)));
        return [.. texts.SelectMany(Parse)];
    }

    /// <summary>As <c>kubectl apply -k</c> would send them.</summary>
    public static async Task<List<object>> RenderAsync(string folder)
    {
        // Some builds of kubectl first ask the current cluster for its version, so this one is given a closed port.
        var server = $"--server=http://127.0.0.1:{Machine.FreePort()}";
        using var kubectl = new Child(Needs.Program("kubectl"), ["kustomize", folder, server]);
        var ended = await kubectl.EndAsync();
        Assert.True(ended.Code == 0, ended.Errors);
        return Parse(ended.Output);
    }

    public static IEnumerable<V1PodTemplateSpec> Pods(this IEnumerable<object> manifests) =>
        manifests.Select(PodOf).Where(pod => pod is not null);

    public static V1StatefulSet StatefulEdge(this IEnumerable<object> manifests) =>
        manifests.OfType<V1StatefulSet>().Single(statefulSet => statefulSet.Name() == "hiercache-edge");

    private static List<object> Parse(string text) => KubernetesYaml.LoadAllFromString(text, strict: true);

    private static V1PodTemplateSpec PodOf(object manifest) =>
        manifest switch
        {
            V1Deployment deployment => deployment.Spec.Template,
            V1StatefulSet statefulSet => statefulSet.Spec.Template,
            V1CronJob cronJob => cronJob.Spec.JobTemplate.Spec.Template,
            _ => null,
        };
}
