using HierCache.Scenarios;
using k8s.Models;

namespace HierCache.Tests.Silo;

[Trait("Category", "Slow")]
public sealed class RenderedManifestTests
{
    private const long MiB = 1 << 20;

    private static readonly Lazy<Task<List<object>>> Rendered = new(() => Manifests.RenderAsync(Manifests.Folder));

    [Fact]
    public async Task A_new_image_tag_reaches_every_pod_and_changes_nothing_immutable()
    {
        var manifests = await Rendered.Value;
        var kustomization = ScenarioText.Load(Path.Combine(Manifests.Folder, "kustomization.yaml"));
        var image = new Value(kustomization.Root, "").Required("images").Items.Single();
        var tagged = $"{image.Required("newName").Text}:{image.Required("newTag").Text}";

        Assert.Equal(3, manifests.Pods().Count(pod => pod.Spec.Containers[0].Image == tagged));
        Assert.Empty(manifests.OfType<V1Job>());
        Assert.True(manifests.OfType<V1CronJob>().Single().Spec.Suspend);
    }

    [Fact]
    public async Task Everything_is_in_the_namespace()
    {
        var manifests = await Rendered.Value;

        var namespaced = manifests.Where(manifest => manifest is not V1Namespace).Cast<IMetadata<V1ObjectMeta>>();

        Assert.Equal(["hiercache"], namespaced.Select(manifest => manifest.Namespace()).Distinct());
    }

    [Fact]
    public async Task A_changed_file_reaches_the_running_edges()
    {
        var manifests = await Rendered.Value;
        var files = manifests.OfType<V1ConfigMap>().Single();
        var pod = EdgeOf(manifests).Spec.Template.Spec;

        Assert.Equal("hiercache-edge", files.Name());
        Assert.Equal(["scenario.yaml", "settings.yaml"], files.Data.Keys);
        Assert.Contains(pod.Volumes, volume => volume.ConfigMap?.Name == "hiercache-edge");
        Assert.All(pod.Containers[0].VolumeMounts, mount => Assert.Null(mount.SubPath ?? mount.SubPathExpr));
    }

    [Fact]
    public async Task Edges_are_replaced_one_at_a_time_with_time_to_stop()
    {
        var edge = EdgeOf(await Rendered.Value).Spec;
        var pod = edge.Template.Spec;
        var preStop = int.Parse(pod.Containers[0].Lifecycle.PreStop.Exec.Command[^1]);
        var rollout = edge.Strategy.RollingUpdate;

        Assert.Equal(("0", "1"), (rollout.MaxUnavailable.Value, rollout.MaxSurge.Value));
        Assert.True(pod.TerminationGracePeriodSeconds > preStop + 30 + 8);
        Assert.True(edge.MinReadySeconds >= pod.TerminationGracePeriodSeconds);
    }

    [Fact]
    public async Task A_silo_outlives_a_minute_with_its_admin_port_closed()
    {
        var manifests = await Rendered.Value;
        var pods = manifests.OfType<V1Deployment>().Pods();

        var probes = pods.Select(pod => pod.Spec.Containers[0].LivenessProbe).ToList();

        Assert.Equal(2, probes.Count);
        Assert.All(probes, probe => Assert.True((probe.FailureThreshold - 1) * probe.PeriodSeconds > 60));
    }

    [Fact]
    public async Task One_edge_has_memory_for_every_cache_and_Redis_for_copies_of_the_journal()
    {
        var manifests = await Rendered.Value;
        var text = ScenarioText.Load(Path.Combine(Manifests.Folder, "edge/scenario.yaml"));
        var caches = Scenario.Read(text, isServed: true).Tree.Caches;
        var capacity = caches.Sum(cache => (double)cache.Settings.Capacity.Amount);

        Assert.Equal(1792 * MiB, capacity);
        Assert.True(MemoryLimitOf(EdgeOf(manifests).Spec.Template) >= (200 * MiB) + (1.25 * capacity));
        Assert.True(MemoryLimitOf(manifests.OfType<V1StatefulSet>().Single().Spec.Template) >= 8 * 32 * MiB);
    }

    private static V1Deployment EdgeOf(List<object> manifests) =>
        manifests.OfType<V1Deployment>().Single(deployment => deployment.Name() == "hiercache-edge");

    private static long MemoryLimitOf(V1PodTemplateSpec pod) =>
        pod.Spec.Containers[0].Resources.Limits["memory"].ToInt64();
}
